#include "command.h"

#include "switches.h"
#include "talk.h"
#include "ways.h"

static void put_addresses(struct pp_module *self, struct pp_reply *reply, const char *key,
                          const address_list *list)
{
    pp_reply_array(self, reply, key);
    for (size_t i = 0; list && i < list->count; i++)
        pp_reply_text(self, reply, NULL, pp_dotted(list->items[i]));
    pp_reply_close(self, reply);
}

static void put_end(struct pp_module *self, struct pp_reply *reply, const char *key,
                    uint32_t address, uint16_t number, const struct pp_port *port)
{
    pp_reply_object(self, reply, key);
    pp_reply_text(self, reply, "address", pp_dotted(address));
    pp_reply_int(self, reply, "port", number);
    if (port)
        pp_reply_text(self, reply, "name", port->name);
    pp_reply_close(self, reply);
}

static void put_border(struct pp_module *self, struct pp_reply *reply, const struct border *border)
{
    const struct pp_border *view = &border->view;

    pp_reply_object(self, reply, NULL);
    put_end(self, reply, "a", pp_switch_get(self, view->near.sw)->address, view->near.port,
            pp_port_get(self, view->near.sw, view->near.port));
    put_end(self, reply, "b", view->far_address, view->far_port, NULL);
    pp_reply_text(self, reply, "domain", pp_dotted(view->domain));
    pp_reply_text(self, reply, "state",
                  border->up        ? "up"
                  : view->confirmed ? "down"
                                    : "unconfirmed");
    pp_reply_bool(self, reply, "shared", view->shared);
    pp_reply_bool(self, reply, "paired", view->paired);
    pp_reply_close(self, reply);
}

/* `route` is NULL for a domain that is only heard of. */
static void put_domain(struct pp_module *self, struct pp_reply *reply, uint32_t root,
                       const char *state, const struct route *route)
{
    const struct domains *domains = self->state;
    const struct peer_domain *neighbour = peer_domain_at(self, root);

    pp_reply_object(self, reply, NULL);
    pp_reply_text(self, reply, "root", pp_dotted(root));
    pp_reply_text(self, reply, "state", state);
    pp_reply_int(self, reply, "managed", route ? (int64_t)route->switches.count : 0);
    if (root == own_root(self) ? domains->leaving : neighbour && neighbour->report.leaving)
        pp_reply_bool(self, reply, "handing_over", true);
    put_addresses(self, reply, "path", route ? &route->path : NULL);
    put_addresses(self, reply, "switches", route ? &route->switches : NULL);
    pp_reply_array(self, reply, "borders");
    for (size_t i = 0; i < domains->borders.count; i++)
        if (domains->borders.items[i]->view.domain == root)
            put_border(self, reply, domains->borders.items[i]);
    pp_reply_close(self, reply);
    pp_reply_close(self, reply);
}

static const char *state_of(const struct peer_domain *neighbour)
{
    if (!neighbour)
        return "distant";
    return neighbour->connected ? "peer" : neighbour->report.routes.count ? "lost" : "heard";
}

static void list_domains(struct pp_module *self, struct pp_reply *reply)
{
    const struct domains *domains = self->state;
    struct route own = {.switches = switches_managed(self)};
    address_list listed = {0};

    pp_reply_array(self, reply, NULL);
    if (own_root(self))
        put_domain(self, reply, own_root(self), "own", &own);
    for (size_t i = 0; i < domains->ways.count; i++) {
        const struct way *way = &domains->ways.items[i];
        put_domain(self, reply, way->destination, state_of(peer_domain_at(self, way->destination)),
                   ways_route(self, way));
        pp_append(listed, way->destination);
    }
    for (size_t i = 0; i < domains->neighbours.count; i++) {
        const struct peer_domain *neighbour = &domains->neighbours.items[i];
        if (!list_has(&listed, neighbour->root))
            put_domain(self, reply, neighbour->root, state_of(neighbour), NULL);
    }
    free(listed.items);
    free(own.switches.items);
}

void command_domains(struct pp_module *self, const char *const *arguments, size_t count,
                     struct pp_reply *reply)
{
    if (count)
        pp_reply_error(self, reply, "%s is not expected; domains takes no arguments", arguments[0]);
    else
        list_domains(self, reply);
}

static bool has_peer(const struct domains *domains, bool that_stays)
{
    for (size_t i = 0; i < domains->neighbours.count; i++)
        if (domains->neighbours.items[i].connected &&
            !(that_stays && domains->neighbours.items[i].report.leaving))
            return true;
    return false;
}

void command_handover(struct pp_module *self, const char *const *arguments, size_t count,
                      struct pp_reply *reply)
{
    struct domains *domains = self->state;

    if (count > 1 || (count && strcmp(arguments[0], "cancel") != 0)) {
        pp_reply_error(self, reply, "handover takes nothing, or the word cancel");
    } else if (!count && !has_peer(domains, true)) {
        pp_reply_error(self, reply,
                       "no neighbouring controller can take the switches; `periplusctl domains` "
                       "lists the peers");
    } else {
        domains->leaving = !count;
        pp_reply_text(self, reply, NULL,
                      count ? "This domain keeps the switches that it has left. `periplusctl "
                              "rebalance` brings others back."
                            : "Switches are moving to other domains. `periplusctl domains` shows "
                              "when only the root is left.");
    }
}

void command_rebalance(struct pp_module *self, const char *const *arguments, size_t count,
                       struct pp_reply *reply)
{
    uint64_t request;

    if (count) {
        pp_reply_error(self, reply, "%s is not expected; rebalance takes no arguments",
                       arguments[0]);
    } else if (!has_peer(self->state, false)) {
        pp_reply_error(self, reply,
                       "no other controller is connected; `periplusctl domains` lists the peers");
    } else {
        pp_random(self, &request, sizeof request);
        talk_rebalance(self, request);
        pp_reply_text(
            self, reply, NULL,
            "Switches are moving to their nearest roots. `periplusctl domains` shows them.");
    }
}
