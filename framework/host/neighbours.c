#include "host/neighbours.h"

#include "host/events.h"
#include "host/switches.h"

static const struct pp_neighbour *seen_from(const struct link_record *record, pp_switch_id sw)
{
    return &record->neighbours[record->view.b.sw == sw];
}

const struct pp_neighbour *neighbours_at(struct pp_endpoint port, size_t index)
{
    const struct link_record *record;

    for (size_t i = port.port ? 0 : index; port.sw && (record = links_at(port.sw, i)); i++) {
        const struct pp_neighbour *neighbour = seen_from(record, port.sw);
        if (!port.port || (neighbour->near.port == port.port && index-- == 0))
            return neighbour;
    }
    return NULL;
}

void neighbours_make(struct link_record *record)
{
    const struct pp_endpoint ends[] = {record->view.a, record->view.b};

    for (size_t side = 0; side < 2; side++) {
        struct pp_endpoint far = ends[!side];
        record->neighbours[side] =
            (struct pp_neighbour){.size = sizeof(struct pp_neighbour),
                                  .near = ends[side],
                                  .far = far,
                                  .address = switches_get(far.sw)->view.address,
                                  .mac = switches_port(far.sw, far.port)->mac,
                                  .link = record->view.id};
    }
}

struct pp_event neighbours_event(const struct pp_neighbour *neighbour, const char *topic)
{
    return (struct pp_event){.size = sizeof(struct pp_event),
                             .topic = topic,
                             .sw = neighbour->near.sw,
                             .port = neighbour->near.port,
                             .link = neighbour->link,
                             .data = neighbour,
                             .length = sizeof *neighbour};
}

void neighbours_follow(struct link_record *record, const char *topic)
{
    for (size_t side = 0; side < 2; side++) {
        record->neighbours[side].up = record->view.up;
        record->neighbours[side].shared = record->view.shared;
        struct pp_event event = neighbours_event(&record->neighbours[side], topic);
        if (topic)
            events_publish(&event);
    }
}
