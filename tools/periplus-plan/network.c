#include "network.h"

#include "base/buffer.h"
#include "base/text.h"

#include <periplus/packet.h>

#include <search.h>

/* Node N is 10.77.1.N, as in the lab. */
#define FIRST_ADDRESS UINT32_C(0x0a4d0100)

static int compare_ids(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

uint32_t network_find(const struct network *network, const char *id)
{
    struct node **found = tfind(&id, &network->by_id, compare_ids);
    return found ? (*found)->index : NO_NODE;
}

/* The caller frees it. */
static char *trimmed_or(const char *text, const char *if_blank)
{
    text += strspn(text, SPACE);
    size_t length = strlen(text);
    while (length && strchr(SPACE, text[length - 1]))
        length--;
    return length ? pp_allocated(strndup(text, length)) : pp_duplicate_text(if_blank);
}

bool network_add_node(struct network *network, const char *id, const char *label,
                      struct error *error)
{
    if (!id || !*id)
        return failure(error, "a node has no id; give it one");
    if (strlen(id) > MAX_NAME_BYTES || (label && strlen(label) > MAX_NAME_BYTES))
        return failure(error, "a name is longer than %d bytes; shorten it", MAX_NAME_BYTES);
    if (network_find(network, id) != NO_NODE)
        return failure(error, "two nodes have the id %.100s; give each its own", id);
    if (network->nodes.count == MAX_NODES)
        return failure(error, "there are more than %d nodes, which is the limit; plan it in parts",
                       MAX_NODES);
    struct node node = {pp_duplicate_text(id), trimmed_or(label ? label : "", id),
                        (uint32_t)network->nodes.count};
    pp_append(network->nodes, pp_duplicate(&node, sizeof node));
    pp_allocated(tsearch(network->nodes.items[node.index], &network->by_id, compare_ids));
    return true;
}

bool network_add_link(struct network *network, const char *a, const char *b, struct error *error)
{
    if (!a || !b)
        return failure(error, "a link has no %s; give it one", a ? "target" : "source");
    struct link link = {network_find(network, a), network_find(network, b)};
    if (link.a == NO_NODE || link.b == NO_NODE)
        return failure(
            error, "a link ends at %.100s, which is no node's id; add the node, or mend the link",
            link.a == NO_NODE ? a : b);
    if (network->links.count == MAX_LINKS)
        return failure(error, "there are more than %d links, which is the limit; plan it in parts",
                       MAX_LINKS);
    network->last_was_loop = link.a == link.b;
    if (network->last_was_loop)
        network->self_loops++;
    else
        pp_append(network->links, link);
    return true;
}

const char *const condition_keys[] = {"profile", "delay", "jitter", "loss", "rate", "sector", NULL};

void network_note_condition(struct network *network, const char *key, const char *value)
{
    const char *const *known = condition_keys;
    struct buffer words = {0};

    while (*known && (!key || strcasecmp(*known, key) != 0))
        known++;
    if (!*known || !value || !value[strspn(value, SPACE)] || network->last_was_loop)
        return;
    struct link *link = &network->links.items[network->links.count - 1];
    if (!strcmp(*known, "sector")) {
        free(link->sector);
        link->sector = trimmed_or(value, "");
        return;
    }
    char **conditions = &link->conditions;
    /* The profile goes first, since figures override it. */
    if (*conditions && known != condition_keys)
        buffer_printf(&words, "%s ", *conditions);
    buffer_printf(&words, "%s=", *known);
    for (size_t i = 0; value[i] && i < MAX_CONDITION_BYTES; i++)
        if (!strchr(SPACE, value[i]))
            buffer_printf(&words, "%c", value[i] == ',' ? '.' : value[i] & 0x80 ? '?' : value[i]);
    if (*conditions && known == condition_keys)
        buffer_printf(&words, " %s", *conditions);
    free(*conditions);
    *conditions = buffer_text(&words);
}

static int compare_nodes(const void *a, const void *b)
{
    return strverscmp((*(struct node *const *)a)->id, (*(struct node *const *)b)->id);
}

static int compare_links(const void *first, const void *second)
{
    const struct link *a = first;
    const struct link *b = second;
    if (a->a != b->a || a->b != b->b)
        return a->a != b->a ? PP_ORDER(a->a, b->a) : PP_ORDER(a->b, b->b);
    return strcmp(a->sector ? a->sector : "", b->sector ? b->sector : "");
}

static void put_in_order(struct network *network)
{
    uint32_t *place = pp_allocate(network->nodes.count, sizeof *place);
    pp_sort(network->nodes, compare_nodes);
    for (uint32_t i = 0; i < network->nodes.count; i++) {
        place[network->nodes.items[i]->index] = i;
        network->nodes.items[i]->index = i;
    }
    for (size_t i = 0; i < network->links.count; i++) {
        uint32_t a = place[network->links.items[i].a];
        uint32_t b = place[network->links.items[i].b];
        network->links.items[i].a = a < b ? a : b;
        network->links.items[i].b = a < b ? b : a;
    }
    pp_sort(network->links, compare_links);
    free(place);
}

static bool number_as_address(const char *id, uint32_t *address)
{
    int64_t number;
    bool plain = *id >= '0' && *id <= '9' && (*id != '0' || !id[1]) &&
                 text_to_int(id, 0, MAX_NODES, &number);
    *address = FIRST_ADDRESS + (plain ? (uint32_t)number : 0);
    return plain;
}

static bool address_all(struct network *network, bool (*read)(const char *id, uint32_t *address))
{
    for (size_t i = 0; i < network->nodes.count; i++)
        if (!read(network->nodes.items[i]->id, &network->nodes.items[i]->address))
            return false;
    return true;
}

bool network_finish(struct network *network, struct error *error)
{
    if (!network->nodes.count)
        return failure(error,
                       "it describes no node; give an edge list, GraphML, GML or node-link JSON");
    put_in_order(network);
    if (!address_all(network, pp_parse_address) && !address_all(network, number_as_address))
        for (uint32_t i = 0; i < network->nodes.count; i++)
            network->nodes.items[i]->address = FIRST_ADDRESS + i;
    for (uint32_t i = 0; i < 2 * network->links.count; i++) {
        struct node *node =
            network->nodes
                .items[i % 2 ? network->links.items[i / 2].b : network->links.items[i / 2].a];
        pp_append(node->links, i / 2);
        if (node->links.count > MAX_NODE_LINKS)
            return failure(error, "node %.100s has more than %d links, which is the limit",
                           node->id, MAX_NODE_LINKS);
    }
    return true;
}

void network_tie(struct network *network, uint32_t a, uint32_t b)
{
    for (int twice = 0; twice < 2; twice++, network->ties++) {
        pp_append(network->nodes.items[a]->links, (uint32_t)network->links.count);
        pp_append(network->nodes.items[b]->links, (uint32_t)network->links.count);
        pp_append(network->links, (struct link){a, b});
    }
}

bool network_choose(const struct network *network, const char *name, uint32_t *node,
                    struct error *error)
{
    struct buffer ids = {0};
    size_t count = 0;
    *node = network_find(network, name);
    if (*node != NO_NODE)
        return true;
    for (uint32_t i = 0; i < network->nodes.count; i++) {
        if (strcmp(network->nodes.items[i]->label, name) != 0)
            continue;
        buffer_printf(&ids, "%s%s", count++ ? ", " : "", network->nodes.items[i]->id);
        *node = i;
    }
    if (count)
        error_set(error, "%zu nodes have the label %.100s; use one of their ids: %s", count, name,
                  buffer_text(&ids));
    else
        error_set(error, "no node has the id or label %.100s; the first id is %.100s", name,
                  network->nodes.items[0]->id);
    buffer_free(&ids);
    return count == 1;
}

static void free_node(void *pointer)
{
    struct node *node = pointer;
    free(node->id);
    free(node->label);
    free(node->links.items);
    free(node);
}

void network_free(struct network *network)
{
    tdestroy(network->by_id, free_node);
    free(network->nodes.items);
    for (size_t i = 0; i < network->links.count; i++) {
        free(network->links.items[i].conditions);
        free(network->links.items[i].sector);
    }
    free(network->links.items);
}
