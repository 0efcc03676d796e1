#include "report.h"

#define TAG UINT32_C(0x444f4d31)

static void put(byte_list *out, uint64_t value, size_t bytes)
{
    size_t at = out->count;

    (void)pp_item(*out, at + bytes - 1);
    pp_write(out->items + at, value, bytes);
}

static byte_list begin(enum message_kind kind)
{
    byte_list out = {0};

    put(&out, TAG, 4);
    put(&out, kind, 1);
    return out;
}

static void put_list(byte_list *out, const address_list *list, size_t count_bytes)
{
    put(out, list->count, count_bytes);
    for (size_t i = 0; i < list->count; i++)
        put(out, list->items[i], 4);
}

byte_list report_write(const struct report *report)
{
    byte_list out = begin(MESSAGE_REPORT);

    put(&out, report->leaving | report->two_ended << 1, 1);
    put(&out, report->crossings.count, 2);
    for (size_t i = 0; i < report->crossings.count; i++) {
        const struct crossing *crossing = &report->crossings.items[i];
        put(&out, crossing->near, 4);
        put(&out, crossing->near_port, 2);
        put(&out, crossing->far, 4);
        put(&out, crossing->far_port, 2);
        put(&out, crossing->hops, 2);
        put(&out, crossing->working | crossing->crowded << 1, 1);
    }
    put(&out, report->routes.count, 2);
    for (size_t i = 0; i < report->routes.count; i++) {
        put(&out, report->routes.items[i].cost, 4);
        put_list(&out, &report->routes.items[i].path, 2);
        put_list(&out, &report->routes.items[i].switches, 4);
    }
    return out;
}

byte_list rebalance_write(uint64_t request)
{
    byte_list out = begin(MESSAGE_REBALANCE);

    put(&out, request, 8);
    return out;
}

enum message_kind message_read_kind(struct pp_cursor *message)
{
    uint64_t tag = pp_read(message, 4);
    uint64_t kind = pp_read(message, 1);

    return tag == TAG && kind <= MESSAGE_REBALANCE ? (enum message_kind)kind : MESSAGE_FOREIGN;
}

static struct crossing read_crossing(struct pp_cursor *body)
{
    struct crossing crossing;

    crossing.near = (uint32_t)pp_read(body, 4);
    crossing.near_port = (uint16_t)pp_read(body, 2);
    crossing.far = (uint32_t)pp_read(body, 4);
    crossing.far_port = (uint16_t)pp_read(body, 2);
    crossing.hops = (uint16_t)pp_read(body, 2);
    uint64_t flags = pp_read(body, 1);
    crossing.working = flags & 1;
    crossing.crowded = flags & 2;
    return crossing;
}

static address_list read_list(struct pp_cursor *body, size_t count_bytes)
{
    struct pp_cursor items = pp_take(body, 4 * pp_read(body, count_bytes));
    address_list list = {0};

    while (items.left)
        pp_append(list, (uint32_t)pp_read(&items, 4));
    return list;
}

bool report_read(struct pp_cursor body, struct report *report)
{
    uint64_t flags = pp_read(&body, 1);

    *report = (struct report){flags & 1, flags & 2};
    for (uint64_t count = pp_read(&body, 2); count && !body.failed; count--)
        pp_append(report->crossings, read_crossing(&body));
    for (uint64_t count = pp_read(&body, 2); count && !body.failed; count--) {
        struct route route = {(uint32_t)pp_read(&body, 4)};
        route.path = read_list(&body, 2);
        route.switches = read_list(&body, 4);
        pp_append(report->routes, route);
        body.failed |= !route.path.count || route.path.count > MAX_DOMAINS;
    }
    return !body.failed && report->crossings.count <= MAX_BORDERS &&
           report->routes.count <= MAX_DOMAINS;
}

void report_free(struct report *report)
{
    for (size_t i = 0; i < report->routes.count; i++) {
        free(report->routes.items[i].path.items);
        free(report->routes.items[i].switches.items);
    }
    free(report->routes.items);
    free(report->crossings.items);
    *report = (struct report){0};
}
