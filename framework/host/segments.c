#include "host/segments.h"

#include "host/switches.h"

static bool ranks_before(struct pp_endpoint port, struct pp_endpoint other)
{
    return port.sw == other.sw
               ? port.port < other.port
               : switches_get(port.sw)->view.address < switches_get(other.sw)->view.address;
}

static void visit(struct segment *segment, struct pp_endpoint port, uint64_t search)
{
    struct link_record *record;
    uint32_t count = 0;

    for (size_t i = 0; (record = links_at(port.sw, i)); i++) {
        if (pp_near_end(&record->view, port.sw).port != port.port)
            continue;
        count++;
        if (record->last_search != search)
            pp_append(segment->links, record);
        record->last_search = search;
    }
    if (count > segment->stations ||
        (count == segment->stations && ranks_before(port, segment->hub))) {
        segment->hub = port;
        segment->stations = count;
    }
}

struct segment segments_find(struct pp_endpoint port)
{
    static uint64_t searches;
    struct segment segment = {.hub = port};

    visit(&segment, port, ++searches);
    for (size_t i = 0; i < segment.links.count; i++) {
        const struct pp_link *link = &segment.links.items[i]->view;
        /* The hub so far has been visited, and on a sector it is an end of every link. */
        if (!pp_same_endpoint(link->a, segment.hub))
            visit(&segment, link->a, searches);
        if (!pp_same_endpoint(link->b, segment.hub))
            visit(&segment, link->b, searches);
    }
    return segment;
}
