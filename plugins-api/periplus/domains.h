/* Several controllers in one network. The provider knows where this controller's domain meets
 * others, and which way each of them lies. Routing and detectors act on that. */
#ifndef PERIPLUS_DOMAINS_H
#define PERIPLUS_DOMAINS_H

#include <periplus/host.h>

#define PP_SERVICE_DOMAINS "domains"
#define PP_DOMAINS_VERSION 1

/* sw: its borders have changed. With `sw` 0, the exits have. */
#define PP_EVENT_BORDERS_CHANGED "borders.changed"

/* A link to a switch of another domain. A domain is known by the address of its root. */
struct pp_border {
    size_t size;
    struct pp_endpoint near;
    uint32_t domain, far_address;
    uint16_t far_port;
    uint64_t far_mac;
    bool confirmed; /* the other controller sees it too; until then it is only a packet's word */
    bool shared;    /* one of its ports has other neighbours */
    bool paired;    /* both controllers will run a two-ended detector on it */
};

/* A border by which packets for another domain's root may leave, and not come back. */
struct pp_exit {
    size_t size;
    uint32_t destination;
    const struct pp_border *border;
    bool detour; /* for use only as an alternative */
};

/* Each function returns NULL past the last. Pointers stay valid until the handler returns. */
struct pp_domains {
    size_t size;
    const struct pp_border *(*border_at)(struct pp_module *self, size_t index);
    /* Exits to one destination come together. */
    const struct pp_exit *(*exit_at)(struct pp_module *self, size_t index);
};

static inline bool pp_has_domains(struct pp_module *self)
{
    struct pp_module *provider;
    return pp_service(self, PP_SERVICE_DOMAINS, &provider) != NULL;
}

/* With no provider, these two give NULL. */
static inline const struct pp_border *pp_border_at(struct pp_module *self, size_t index)
{
    struct pp_module *provider;
    const struct pp_domains *domains = pp_service(self, PP_SERVICE_DOMAINS, &provider);
    return PP_HAS(domains, border_at) ? domains->border_at(provider, index) : NULL;
}

static inline const struct pp_exit *pp_exit_at(struct pp_module *self, size_t index)
{
    struct pp_module *provider;
    const struct pp_domains *domains = pp_service(self, PP_SERVICE_DOMAINS, &provider);
    return PP_HAS(domains, exit_at) ? domains->exit_at(provider, index) : NULL;
}

/* The switch beyond a border, as a neighbour like any other. */
static inline struct pp_neighbour pp_border_neighbour(const struct pp_border *border)
{
    return (struct pp_neighbour){.size = sizeof(struct pp_neighbour),
                                 .near = border->near,
                                 .far = {.sw = 0, .port = border->far_port},
                                 .address = border->far_address,
                                 .mac = border->far_mac,
                                 .up = border->confirmed,
                                 .shared = border->shared};
}

#endif
