/* A consensus engine over the paths between roots. Its timers are its own defaults, so it runs with
 * nothing beside it. */
#include "realm.h"

#include <periplus/memory.h>

static const int etcd_roots[] = {0, 3, 6};

static struct outcome etcdctl(int root, const char *command, const char *first, const char *second)
{
    return rig_run(root, ARGV("env", "ETCDCTL_API=3", "etcdctl", "--endpoints=127.0.0.1:2379",
                              "--write-out=json", command, first, second));
}

/* The leader, and the term that it was elected in. */
static char *etcd_reign(int root)
{
    json_t *answer =
        json_loads(etcdctl(root, "endpoint", "status", NULL).out, JSON_DECODE_INT_AS_REAL, NULL);
    const json_t *status = json_object_get(json_array_get(answer, 0), "Status");
    char *reign = format("%.0f in %.0f", json_real_value(json_object_get(status, "leader")),
                         json_real_value(json_object_get(status, "raftTerm")));

    json_decref(answer);
    return reign;
}

static void start_etcd(int root)
{
    const char *url = format("http://%s:2380", rig.nodes[root].address);
    const char *members = "--initial-cluster=s0=http://10.77.1.0:2380,"
                          "s3=http://10.77.1.3:2380,s6=http://10.77.1.6:2380";

    rig_start(root, "etcd",
              ARGV("env", "-i", "etcd", format("--name=s%d", root),
                   format("--data-dir=%s/etcd", rig.nodes[root].home),
                   format("--listen-peer-urls=%s", url),
                   format("--initial-advertise-peer-urls=%s", url),
                   "--listen-client-urls=http://127.0.0.1:2379",
                   "--advertise-client-urls=http://127.0.0.1:2379", members));
}

/* Two border links and an inner one, each on the path between some two members. */
TEST(etcd_keeps_its_leader_and_takes_writes_while_links_fail)
{
    static const int failing[][2] = {{1, 4}, {4, 7}, {3, 4}};

    realm_boot("0-1 0-2 3-4 3-5 4-5 6-7 6-8", "1-4 2-5 4-7 5-8", "0 3 6",
               PROTECTING_MODULES "module restoration {}\nmodule domains {}\n"
                                  "module bfd { interval-ms = 100 }");
    await(borders_are_watched() && roots_in_touch(0, 6));
    for (size_t i = 0; i < PP_COUNT(etcd_roots); i++)
        start_etcd(etcd_roots[i]);
    for (size_t i = 0; i < PP_COUNT(etcd_roots); i++)
        await(!etcdctl(etcd_roots[i], "put", "key", "first").status);
    const char *reign = etcd_reign(0);
    assert_lacks(reign, " in 0");
    for (size_t k = 0; k < PP_COUNT(failing); k++) {
        await(borders_are_watched());
        await_calm();
        ck_assert_str_eq(path_of(6, "across"), "0 1 6");
        controller_choose(3);
        ck_assert_str_eq(path_of(6, "across"), "3 4 6");
        controller_choose(0);
        link_set_silent(rig_link(failing[k][0], failing[k][1]), true);
        for (long last = counter("cadv", "rounds") + 3; counter("cadv", "rounds") < last;)
            for (size_t i = 0; i < PP_COUNT(etcd_roots); i++)
                assert_that(!etcdctl(etcd_roots[i], "put", "key", "later").status);
        link_set_silent(rig_link(failing[k][0], failing[k][1]), false);
    }
    for (size_t i = 0; i < PP_COUNT(etcd_roots); i++)
        ck_assert_str_eq(etcd_reign(etcd_roots[i]), reign);
}
END_TEST
