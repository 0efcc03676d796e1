#include "mtu.h"

#include <periplus/detector.h>
#include <periplus/pipeline.h>

enum {
    /* On a link, besides the graph: the label, and the customer's own header with one tag. */
    WRAPPING_BYTES = PP_HEADER_BYTES + ETHERNET_BYTES + TAG_BYTES
};

/* 0 stands for a figure that is not known. */
static uint32_t least_known(uint32_t a, uint32_t b)
{
    return !a || (b && b < a) ? b : a;
}

static uint32_t interface_mtu(struct pp_module *self, pp_switch_id sw, const char *interface)
{
    const char *text = pp_setting_get(self, sw, interface, "mtu", NULL);
    unsigned long mtu = text ? strtoul(text, NULL, 10) : 0;

    return mtu <= UINT16_MAX ? (uint32_t)mtu : UINT16_MAX;
}

static uint32_t port_mtu(struct pp_module *self, struct pp_endpoint end)
{
    return interface_mtu(self, end.sw, pp_port_get(self, end.sw, end.port)->name);
}

/* A radio between the two interfaces may take less than they do. */
static uint32_t measured_mtu(struct pp_module *self, pp_link_id link)
{
    struct pp_module *provider;
    const struct pp_adverts *adverts = pp_service(self, PP_SERVICE_ADVERTS, &provider);

    return PP_HAS(adverts, narrow_mtu) ? adverts->narrow_mtu(provider, link) : 0;
}

void mtu_read_links(struct pp_module *self)
{
    struct circuits *circuits = self->state;
    const struct pp_link *link;

    for (size_t i = 0; (link = pp_link_at(self, 0, i)); i++) {
        uint32_t *known = pp_item(circuits->link_mtus, link->id);
        uint32_t mtu = least_known(least_known(port_mtu(self, link->a), port_mtu(self, link->b)),
                                   measured_mtu(self, link->id));
        bool is_whole = pp_settings_known(self, link->a.sw) && pp_settings_known(self, link->b.sw);
        *known = is_whole ? mtu : least_known(*known, mtu);
    }
}

/* The narrowest of a circuit's links. */
struct bottleneck {
    pp_link_id link;
    uint32_t link_mtu;
    uint32_t mtu;    /* that it leaves the customer */
    uint32_t needed; /* on every link, for USUAL_MTU */
};

static struct bottleneck find_bottleneck(struct pp_module *self, const struct circuit *circuit)
{
    struct circuits *circuits = self->state;
    struct bottleneck worst = {0};

    for (size_t side = 0; side < 2; side++) {
        const struct pp_route *route = pp_route_get(self, circuit->ends[side].route);
        uint32_t added = route ? route->header_bytes + WRAPPING_BYTES : 0;
        worst.needed = USUAL_MTU + added > worst.needed ? USUAL_MTU + added : worst.needed;
        for (size_t i = 0; route && i < route->link_count; i++) {
            uint32_t link_mtu = *pp_item(circuits->link_mtus, route->links[i]);
            uint32_t left = link_mtu > added ? link_mtu - added : 1;
            if (link_mtu && (!worst.mtu || left < worst.mtu))
                worst = (struct bottleneck){route->links[i], link_mtu, left, worst.needed};
        }
    }
    return worst;
}

static uint32_t end_mtu(struct pp_module *self, const struct end *end)
{
    return end->port ? interface_mtu(self, end->sw, end->interface) : 0;
}

uint32_t mtu_of(struct pp_module *self, const struct circuit *circuit)
{
    return least_known(
        find_bottleneck(self, circuit).mtu,
        least_known(end_mtu(self, &circuit->ends[0]), end_mtu(self, &circuit->ends[1])));
}

static size_t count_narrow_links(struct pp_module *self, const struct circuit *circuit,
                                 uint32_t needed)
{
    struct circuits *circuits = self->state;
    PP_ARRAY(bool) counted = {0};
    size_t count = 0;

    for (size_t side = 0; side < 2; side++) {
        const struct pp_route *route = pp_route_get(self, circuit->ends[side].route);
        for (size_t i = 0; route && i < route->link_count; i++) {
            uint32_t mtu = *pp_item(circuits->link_mtus, route->links[i]);
            bool *was_counted = pp_item(counted, route->links[i]);
            count += mtu && mtu < needed && !*was_counted;
            *was_counted = true;
        }
    }
    free(counted.items);
    return count;
}

bool mtu_advise(struct pp_module *self, const struct circuit *circuit, char advice[WHY_SIZE])
{
    struct bottleneck worst = find_bottleneck(self, circuit);
    const struct pp_link *link = worst.mtu < USUAL_MTU ? pp_link_get(self, worst.link) : NULL;

    if (link) {
        size_t others = count_narrow_links(self, circuit, worst.needed) - 1;
        int length = snprintf(advice, WHY_SIZE, "raise the MTU of link %s to %s from %u to %u",
                              pp_end_title(self, link->a), pp_end_title(self, link->b),
                              worst.link_mtu, worst.needed);
        if (others)
            snprintf(advice + length, WHY_SIZE - (size_t)length,
                     ", and likewise %zu more of the links on its path and alternatives", others);
        return true;
    }
    for (const struct end *end = circuit->ends; end < circuit->ends + 2; end++)
        if (end_mtu(self, end) && end_mtu(self, end) < USUAL_MTU)
            return snprintf(advice, WHY_SIZE, "raise the MTU of %s from %u to %d", end->text,
                            end_mtu(self, end), USUAL_MTU) > 0;
    return false;
}
