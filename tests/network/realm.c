#include "realm.h"

#include "traffic.h"

#include <signal.h>
#include <stdlib.h>

static bool running[MAX_NODES];
static int first_border;

void realm_start_controller(int root, const char *config)
{
    controller_choose(root);
    controller_start(config, rig.nodes[root].netns);
    controller_choose(0);
    running[root] = true;
}

void realm_kill_controller(int root)
{
    controller_choose(root);
    controller_stop(SIGKILL);
    controller_choose(0);
    running[root] = false;
}

void realm_boot(const char *inner, const char *borders, const char *roots, const char *config)
{
    rig_wire(inner);
    first_border = rig.link_count;
    rig_wire(borders);
    for (int i = first_border; i < rig.link_count; i++)
        link_set_silent(&rig.links[i], true);
    for (char *rest = (char *)roots; *rest;) {
        int root = (int)strtol(rest, &rest, 10);
        rig.nodes[root].root = true;
        realm_start_controller(root, config);
    }
    rig_prepare_all(WITH_AGENT);
    for (int node = 0; node < rig.node_count; node++)
        await(owner_of(node) >= 0);
    for (int i = first_border; i < rig.link_count; i++)
        link_set_silent(&rig.links[i], false);
}

int owner_of(int node)
{
    int owner = -1;
    int claims = 0;

    for (int root = 0; root < rig.node_count; root++) {
        controller_choose(root);
        if (running[root] && is_in_state(node, "managed")) {
            owner = root;
            claims++;
        }
    }
    controller_choose(0);
    return claims == 1 ? owner : -1;
}

const char *owners(void)
{
    const char *text = format("%d", owner_of(0));

    for (int node = 1; node < rig.node_count; node++)
        text = format("%s %d", text, owner_of(node));
    return text;
}

json_t *domain_row(int root, int other)
{
    controller_choose(root);
    const json_t *rows = ask("domains");
    controller_choose(0);
    for (size_t i = 0; i < json_array_size(rows); i++)
        if (!strcmp(text_at(json_array_get(rows, i), "root"), rig.nodes[other].address))
            return json_array_get(rows, i);
    return NULL;
}

size_t borders_in_state(int root, int other, const char *state)
{
    const json_t *borders = json_object_get(domain_row(root, other), "borders");
    size_t count = 0;

    for (size_t i = 0; i < json_array_size(borders); i++)
        count += !strcmp(text_at(json_array_get(borders, i), "state"), state);
    return count;
}

static bool is_watched(int node, int far, const char *interface)
{
    return strstr(rig_run(node, ARGV("ovs-appctl", "bfd/show", interface)).out,
                  "Forwarding: true") &&
           owner_of(node) >= 0 && owner_of(far) >= 0 &&
           borders_in_state(owner_of(node), owner_of(far), "up") &&
           !borders_in_state(owner_of(node), owner_of(far), "down");
}

bool borders_are_watched(void)
{
    for (const struct rig_link *link = rig.links + first_border; link < rig.links + rig.link_count;
         link++)
        if (!is_watched(link->a, link->b, link->name) || !is_watched(link->b, link->a, link->name))
            return false;
    return true;
}

bool roots_in_touch(int a, int b)
{
    return reaches(a, b) && reaches(b, a);
}
