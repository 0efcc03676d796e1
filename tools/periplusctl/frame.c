#include "frame.h"

#include "base/buffer.h"

#include <periplus/advert.h>

enum {
    NEXT_IS_IPV4 = 1,
    NEXT_IS_NSH = 4,
    ETH_VLAN = 0x8100,
    SLOTS_PER_SYMBOL = 12,
};

/* Each of these moves past what it reads, and sets *symbols to NULL if that is malformed. */
static json_t *read_hop(const char **symbols)
{
    size_t escapes = strspn(*symbols, "f");
    const char *digit = *symbols + escapes;

    *symbols = *digit && strchr("123456789abc", *digit) ? digit + 1 : NULL;
    json_int_t slot =
        SLOTS_PER_SYMBOL * (json_int_t)escapes + strtol((char[]){*digit, 0}, NULL, 16);
    return json_pack("{s:I}", "slot", slot);
}

static json_t *read_path(const char **symbols);

/* The last hop of a run has the whole way back. Each hop before it has one step less of that. */
static void read_run(const char **symbols, json_t *path)
{
    size_t first = json_array_size(path);

    while (*symbols && *(*symbols += strspn(*symbols, "e")) != 'd')
        json_array_append_new(path, read_hop(symbols));
    if (!*symbols)
        return;
    ++*symbols;
    json_t *way = read_path(symbols);
    for (size_t hop = json_array_size(path); hop-- > first; json_array_remove(way, 0))
        json_object_set_new(json_array_get(path, hop), "alternative", json_copy(way));
    json_decref(way);
}

static json_t *read_path(const char **symbols)
{
    json_t *path = json_array();

    while (*symbols && **symbols != 'd') {
        size_t forks = strspn(*symbols, "e");
        *symbols += forks;
        if (forks > 1) {
            read_run(symbols, path);
            continue;
        }
        json_t *hop = read_hop(symbols);
        if (forks && *symbols)
            json_object_set_new(hop, "alternative", read_path(symbols));
        json_array_append_new(path, hop);
    }
    if (*symbols)
        ++*symbols;
    return path;
}

static json_t *describe_ipv4(struct pp_cursor packet)
{
    size_t header_length = (pp_read(&packet, 1) & 0xf) * 4;
    pp_take(&packet, 8);
    unsigned protocol = (unsigned)pp_read(&packet, 1);
    pp_take(&packet, 2);
    uint32_t from = (uint32_t)pp_read(&packet, 4);
    uint32_t to = (uint32_t)pp_read(&packet, 4);
    pp_take(&packet, header_length - 20);
    unsigned ports = (unsigned)pp_read(&packet, 4);
    if (packet.failed)
        return json_string("IPv4, cut short");
    if (protocol != PP_PROTO_TCP && protocol != PP_PROTO_UDP)
        return json_sprintf("IPv4 protocol %u, %s > %s", protocol, pp_dotted(from), pp_dotted(to));
    return json_sprintf("%s %s:%u > %s:%u", protocol == PP_PROTO_TCP ? "TCP" : "UDP",
                        pp_dotted(from), ports >> 16, pp_dotted(to), ports & 0xffff);
}

/* Returns what the last header says comes next, or 0. */
static uint64_t read_headers(struct pp_cursor *payload, struct buffer *symbols, int *count)
{
    uint64_t next = NEXT_IS_NSH;
    for (; next == NEXT_IS_NSH && *count < PP_MAX_HEADERS; ++*count) {
        uint64_t base = pp_read(payload, 8) >> 32;
        next = (base >> 8 & 0xf) == 1 ? base & 0xff : 0;
        for (int word = 0; word < 4; word++)
            for (uint64_t nibbles = pp_read(payload, 4); nibbles; nibbles >>= 4)
                buffer_printf(symbols, "%x", (unsigned)(nibbles & 0xf));
    }
    return payload->failed ? 0 : next;
}

static json_t *describe_graph(struct pp_cursor payload)
{
    struct buffer symbols = {0};
    int headers = 0;
    bool whole = read_headers(&payload, &symbols, &headers) == NEXT_IS_IPV4;
    const char *rest = buffer_text(&symbols);
    json_t *frame = json_pack("{s:o, s:i, s:s}", "packet",
                              whole ? describe_ipv4(payload)
                                    : json_string("NSH that is cut short, or is not a graph"),
                              "headers", headers, "symbols", rest);
    json_t *path = read_path(&rest);
    if (whole && rest)
        json_object_set(frame, "path", path);
    json_decref(path);
    buffer_free(&symbols);
    return frame;
}

json_t *frame_describe_payload(uint16_t eth_type, struct pp_cursor payload)
{
    while (eth_type == ETH_VLAN)
        eth_type = (uint16_t)pp_read(&payload, 4);
    if (eth_type == PP_ETH_NSH)
        return describe_graph(payload);
    if (payload.failed)
        return json_pack("{s:s}", "packet", "a frame that is cut short");
    return json_pack("{s:o}", "packet",
                     eth_type == PP_ETH_IPV4  ? describe_ipv4(payload)
                     : eth_type == PP_ETH_ARP ? json_string("ARP")
                                              : json_sprintf("Ethernet type %#06x", eth_type));
}

json_t *frame_describe(struct pp_cursor frame)
{
    struct pp_advert advert;
    if (pp_advert_read(frame.at, frame.left, &advert))
        return json_pack("{s:o}", "packet",
                         json_sprintf("C-Adv %u from %s port %u, hop limit %u", advert.number,
                                      pp_dotted(advert.sender), advert.sender_port,
                                      advert.hop_limit));
    pp_take(&frame, 12);
    uint16_t eth_type = (uint16_t)pp_read(&frame, 2);
    return frame_describe_payload(eth_type, frame);
}

static void print_path(const json_t *path, int indent)
{
    size_t index;
    json_t *hop;
    json_array_foreach (path, index, hop)
        printf("slot %d > ", (int)json_integer_value(json_object_get(hop, "slot")));
    puts("deliver");
    json_array_foreach (path, index, hop) {
        if (!json_object_get(hop, "alternative"))
            continue;
        printf("%*s- if hop %zu (slot %d) is dead: ", indent, "", index + 1,
               (int)json_integer_value(json_object_get(hop, "slot")));
        print_path(json_object_get(hop, "alternative"), indent + 2);
    }
}

void frames_print(const json_t *frames)
{
    size_t index;
    json_t *frame;
    json_array_foreach (frames, index, frame) {
        const char *symbols = json_string_value(json_object_get(frame, "symbols"));
        printf("%zu: %s\n", index + 1, json_string_value(json_object_get(frame, "packet")));
        if (symbols)
            printf("   graph %s%s\n", symbols,
                   json_object_get(frame, "path") ? ", from the switch that receives it:"
                                                  : " is malformed");
        if (json_object_get(frame, "path")) {
            printf("   ");
            print_path(json_object_get(frame, "path"), 3);
        }
    }
}
