#include "sectors.h"

#include "weakness.h"

/* Puts the node's links of that name in the last sector, and queues the nodes beyond them. */
static uint32_t claim_links(struct sectors *sectors, const struct network *network, uint32_t at,
                            node_list *queue)
{
    const struct node *node = network->nodes.items[at];
    const char *name = sectors->all.items[sectors->all.count - 1].name;
    uint32_t count = 0;

    for (size_t i = 0; i < node->links.count; i++) {
        uint32_t number = node->links.items[i];
        struct link link = network->links.items[number];
        if (!link.sector || strcmp(link.sector, name) != 0)
            continue;
        count++;
        if (!sectors->of_link[number])
            pp_append(*queue, link_other_end(link, at));
        sectors->of_link[number] = (uint32_t)sectors->all.count;
    }
    return count;
}

static void add_sector(struct sectors *sectors, const struct network *network, struct link first)
{
    node_list queue = {0};

    pp_append(sectors->all, (struct sector){first.sector});
    struct sector *sector = &sectors->all.items[sectors->all.count - 1];
    pp_append(queue, first.a);
    for (size_t i = 0; i < queue.count; i++) {
        uint32_t count = claim_links(sectors, network, queue.items[i], &queue);
        if (count > sector->stations)
            *sector = (struct sector){sector->name, queue.items[i], count};
    }
    free(queue.items);
}

void sectors_find(struct sectors *sectors, const struct network *network)
{
    *sectors = (struct sectors){.of_link = pp_allocate(network->links.count, sizeof(uint32_t))};
    for (size_t i = 0; i < network->links.count; i++)
        if (network->links.items[i].sector && !sectors->of_link[i])
            add_sector(sectors, network, network->links.items[i]);
}

static void join(struct network *network, uint32_t a, uint32_t b)
{
    if (a >= network->nodes.count || b >= network->nodes.count)
        return;
    pp_append(network->nodes.items[a]->links, (uint32_t)network->links.count);
    pp_append(network->nodes.items[b]->links, (uint32_t)network->links.count);
    pp_append(network->links, (struct link){a, b});
}

/* In a copy of the network each sector is one more node, which its links pass through. */
void sectors_judge(struct sectors *sectors, const struct network *network, uint32_t root)
{
    uint32_t switches = (uint32_t)network->nodes.count;
    struct node *nodes = pp_allocate(switches + sectors->all.count, sizeof *nodes);
    struct network copy = {0};

    for (size_t i = 0; i < switches + sectors->all.count; i++)
        pp_append(copy.nodes, &nodes[i]);
    for (size_t i = 0; i < network->links.count; i++) {
        struct link link = network->links.items[i];
        uint32_t sector = sectors->of_link[i];
        join(&copy, link.a, sector ? switches + sector - 1 : link.b);
        if (sector)
            join(&copy, switches + sector - 1, link.b);
    }
    uint32_t *behind = weakness_behind_nodes(&copy, root, switches);
    for (size_t i = 0; i < sectors->all.count; i++)
        sectors->all.items[i].cuts_off = behind[switches + i];
    for (size_t i = 0; i < copy.nodes.count; i++)
        free(nodes[i].links.items);
    free(behind);
    free(nodes);
    free(copy.nodes.items);
    free(copy.links.items);
}

void sectors_free(struct sectors *sectors)
{
    free(sectors->all.items);
    free(sectors->of_link);
}
