#include "openflow/field.h"

#include "openflow/protocol.h"

#include <periplus/memory.h>

#include <inttypes.h>

enum oxm_class {
    NXM_0 = 0x0000,
    NXM_1 = 0x0001,
    BASIC = 0x8000,
    PACKET_REGS = 0x8001,
    EXPERIMENTER = 0xffff,
};

/* A field, or `count` numbered ones in a row. */
static const struct family {
    const char *name;
    uint8_t first_id, count;
    uint16_t oxm_class;
    uint8_t oxm_number, bytes;
    bool maskable;
} families[] = {
    {"packet_type", PP_PACKET_TYPE, 1, BASIC, 44, 4, false},
    /* The 16-bit form, so that a port fits half a register. */
    {"in_port", PP_IN_PORT, 1, NXM_0, 0, 2, false},
    {"eth_dst", PP_ETH_DST, 1, BASIC, 3, 6, true},
    {"eth_src", PP_ETH_SRC, 1, BASIC, 4, 6, true},
    {"eth_type", PP_ETH_TYPE, 1, BASIC, 5, 2, false},
    {"ip_proto", PP_IP_PROTO, 1, BASIC, 10, 1, false},
    {"ip_src", PP_IP_SRC, 1, BASIC, 11, 4, true},
    {"ip_dst", PP_IP_DST, 1, BASIC, 12, 4, true},
    {"nw_ttl", PP_IP_TTL, 1, NXM_1, 29, 1, false},
    {"tcp_src", PP_TCP_SRC, 1, BASIC, 13, 2, true},
    {"tcp_dst", PP_TCP_DST, 1, BASIC, 14, 2, true},
    {"tcp_flags", PP_TCP_FLAGS, 1, NXM_1, 34, 2, true},
    {"udp_src", PP_UDP_SRC, 1, BASIC, 15, 2, true},
    {"udp_dst", PP_UDP_DST, 1, BASIC, 16, 2, true},
    {"arp_op", PP_ARP_OP, 1, BASIC, 21, 2, false},
    {"arp_spa", PP_ARP_SPA, 1, BASIC, 22, 4, true},
    {"arp_tpa", PP_ARP_TPA, 1, BASIC, 23, 4, true},
    {"arp_sha", PP_ARP_SHA, 1, BASIC, 24, 6, true},
    {"arp_tha", PP_ARP_THA, 1, BASIC, 25, 6, true},
    {"nsh_mdtype", PP_NSH_MD_TYPE, 1, EXPERIMENTER, 2, 1, false},
    {"nsh_spi", PP_NSH_SPI, 1, EXPERIMENTER, 4, 4, false},
    {"nsh_si", PP_NSH_SI, 1, EXPERIMENTER, 5, 1, false},
    {"vlan_tci", PP_VLAN_TCI, 1, NXM_0, 4, 2, true},
    {"nsh_c1", PP_NSH_C1, 1, EXPERIMENTER, 6, 4, true},
    {"nsh_c2", PP_NSH_C2, 1, EXPERIMENTER, 7, 4, true},
    {"nsh_c3", PP_NSH_C3, 1, EXPERIMENTER, 8, 4, true},
    {"nsh_c4", PP_NSH_C4, 1, EXPERIMENTER, 9, 4, true},
    {"reg", PP_REG0, 16, NXM_1, 0, 4, true},
    {"xreg", PP_XREG0, 8, PACKET_REGS, 0, 8, true},
    {"xxreg", PP_XXREG0, 4, NXM_1, 111, 16, true},
};

/* TCP's flags travel in two bytes, but Open vSwitch refuses any use of the top four bits. */
static uint8_t width_of(const struct family *family)
{
    return family->first_id == PP_TCP_FLAGS ? 12 : (uint8_t)(family->bytes * 8);
}

static const struct field *whole_field(uint8_t id)
{
    static struct field by_id[FIELD_ID_LIMIT];
    for (size_t i = by_id[PP_XXREG0].id ? PP_COUNT(families) : 0; i < PP_COUNT(families); i++) {
        const struct family *family = &families[i];
        for (uint8_t n = 0; n < family->count; n++) {
            struct field *field = &by_id[family->first_id + n];
            *field = (struct field){.id = (uint8_t)(family->first_id + n),
                                    .oxm_class = family->oxm_class,
                                    .oxm_number = (uint8_t)(family->oxm_number + n),
                                    .bytes = family->bytes,
                                    .maskable = family->maskable,
                                    .width = width_of(family),
                                    .whole = true};
            snprintf(field->name, sizeof field->name, family->count > 1 ? "%s%u" : "%s",
                     family->name, n);
        }
    }
    return id < FIELD_ID_LIMIT && by_id[id].id ? &by_id[id] : NULL;
}

bool field_resolve(pp_field spec, struct field *field, struct error *error)
{
    const struct field *whole = whole_field(spec & 0xff);
    if (!whole)
        return failure(error, "there is no field number %u", spec & 0xff);
    *field = *whole;
    if (spec <= 0xff)
        return true;
    uint32_t offset = spec >> 8 & 0xff;
    uint32_t width = spec >> 16;
    if (!width || offset + width > whole->width)
        return failure(error, "%s has no %u bits from bit %u", whole->name, width, offset);
    field->offset = (uint8_t)offset;
    field->width = (uint8_t)width;
    field->whole = width == whole->width;
    return true;
}

bool field_check_value(const struct field *field, uint64_t value, struct error *error)
{
    return field->width >= 64 || value >> field->width == 0 ||
           failure(error, "%#" PRIx64 " does not fit %u bits of %s", value, field->width,
                   field->name);
}

bool field_is_experimenter(const struct field *field)
{
    return field->oxm_class == EXPERIMENTER;
}

void field_put_header(struct buffer *out, const struct field *field, bool masked)
{
    bool experimenter = field_is_experimenter(field);
    buffer_number(out, field->oxm_class, 2);
    buffer_number(out, (unsigned)field->oxm_number << 1 | masked, 1);
    buffer_number(out, field->bytes * (masked ? 2U : 1U) + (experimenter ? 4 : 0), 1);
    if (experimenter)
        buffer_number(out, OF_VENDOR_NSH, 4);
}
