/* What a site or a third party builds, installed, and then run on real switches. */
#include "survey.h"
#include "traffic.h"

#include <periplus/memory.h>

static char *succeed(const char *const *argv)
{
    struct outcome outcome = process_run((struct launch){argv});
    if (outcome.status)
        ck_abort_msg("%s failed:\n%.3000s%.3000s", argv[0], outcome.out, outcome.err);
    return outcome.out;
}

static void forget_outer_make(void)
{
    static const char *const inherited[] = {"MAKEFLAGS", "MFLAGS", "MAKELEVEL", "ONLY"};
    for (size_t i = 0; i < PP_COUNT(inherited); i++)
        unsetenv(inherited[i]);
}

/* From nothing, into a staging directory. From then on the test runs the installed programs. */
static char *install(const char *choice)
{
    forget_outer_make();
    succeed(ARGV("make", "-s", "-j2", "-C", source_path(""), "install", choice, "CFLAGS=-O0",
                 "PREFIX=/opt/site", format("BUILD=%s", scratch_path("build")),
                 format("DESTDIR=%s", scratch_path("root"))));
    use_programs_in(scratch_path("root/opt/site"));
    return read_file(built("etc/periplus/periplus.conf"));
}

/* The rig names a socket of its own. */
static const char *without_socket(char *config)
{
    *strstr(config, "control-socket") = '#';
    return config;
}

static const char *const detectors[] = {"bfd", "itd"};

TEST_EACH(a_profile_has_one_detector_and_survives_a_failure, PP_COUNT(detectors))
{
    const char *config = without_socket(install(format("PROFILE=%s-only", detectors[_i])));
    assert_contains(config, format("module %s", detectors[_i]));
    ck_assert_str_eq(run("grep", "-rliw", detectors[!_i], "root").out, "");
    assert_lacks(succeed(ARGV("find", "root", "build")), format("/%s", detectors[!_i]));

    rig_boot("0-1 1-2 2-0", config, WITH_AGENT);
    await(_i || bfd_is_up());
    await(in_touch(1) && !strcmp(path_of(1, "down"), "0 1"));
    link_set_silent(rig_link(0, 1), true);
    await(in_touch(1));
}
END_TEST

#define WITH_POLICY \
    ROUTING_MODULES \
    "module cadv {}\nlink \"10.77.1.0 10.77.1.1\" { tags = {\"costly\"} }\nmodule %s {}\n"

static const char *planned(const char *policy)
{
    write_file("site.conf", format(WITH_POLICY, policy));
    write_file("network", "0 1\n1 2\n2 0\n");
    return succeed(ARGV(built("bin/periplus-plan"), "network", "--root", "0", "-c", "site.conf"));
}

static bool traffic_crosses(int a, int b)
{
    int capture = capture_start(a, rig_link(a, b)->name);
    bool crossed = in_touch(1) && capture_has_graph(capture);
    close(capture);
    return crossed;
}

TEST(the_example_builds_on_the_sdk_alone_and_changes_the_path)
{
    const char *config = install("MODULES=bootstrap graph-routing policy-uniform cadv");
    assert_contains(config, "\nmodule policy-uniform {}");
    assert_lacks(config, "restoration");
    succeed(ARGV("cp", "-r", source_path("examples/policy-frugal"), "example"));
    setenv("PKG_CONFIG_PATH", built("lib/pkgconfig"), 1);
    assert_contains(succeed(ARGV("make", "-C", "example", "clean", "test", "install")),
                    "ok: the way down avoids");

    assert_contains(planned("policy-uniform"), "survive 4 of 4");
    assert_contains(planned("policy-frugal"), "survive 6 of 6");

    rig_boot("0-1 1-2 2-0", format(WITH_POLICY, "policy-uniform"), WITH_AGENT);
    await(traffic_crosses(0, 1));
    ck_assert_int_eq(controller_reload(format(WITH_POLICY, "policy-frugal")).status, 0);
    await_calm();
    assert_that(traffic_crosses(2, 1) && !traffic_crosses(0, 1));
}
END_TEST

/* Unpacked rather than installed, so that this machine stays as it is. */
TEST(the_packages_pass_lintian_and_bring_up_a_network)
{
    forget_outer_make();
    succeed(ARGV("make", "-s", "-C", source_path(""), "deb",
                 format("BUILD=%s", scratch_path("build"))));
    succeed(ARGV("sh", "-ec",
                 "lintian --allow-root --fail-on error build/deb/*.changes; "
                 "for package in build/deb/*.deb; do dpkg-deb -x $package root; done"));
    assert_lacks(succeed(ARGV("sh", "-c", "dpkg-deb -f build/deb/periplus-switch_*.deb Depends")),
                 "libev");
    assert_contains(read_file("root/lib/systemd/system/periplus-controller.service"),
                    "User=periplus");
    succeed(ARGV("rm", "-r", "build"));
    use_programs_in(scratch_path("root/usr"));
    rig_boot("0-1 1-2", without_socket(read_file("root/usr/share/periplus/periplus.conf")),
             WITH_AGENT);
    await(in_touch(2));
}
END_TEST
