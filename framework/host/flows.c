#include "host/flows.h"

#include "host/complaint.h"
#include "host/events.h"
#include "host/platform.h"
#include "host/precedents.h"
#include "host/refusals.h"
#include "host/switches.h"
#include "openflow/cookie.h"
#include "openflow/format.h"

#include <search.h>
#include <sys/queue.h>

struct declaration {
    uint64_t tag; /* first: the key of the tree */
    struct declaration *same_tag;
    struct pp_flow_set *set;
    PP_ARRAY(uint64_t) installed;
    pp_ticket ticket;
    bool stale;
    LIST_ENTRY(declaration) peers;
};

struct table {
    void *by_tag;
    LIST_HEAD(, declaration) declarations;
    PP_ARRAY(struct declaration *) stale;
    PP_ARRAY(struct found_flow) found; /* installed, and claimed by no declaration */
    PP_ARRAY(uint64_t) orphans;        /* installed by a module that has gone */
    PP_ARRAY(uint64_t) tried; /* the cookies of the modules that have sent flows in this session */
    refusal_list refusals;
    pp_ticket issued, confirmed;
    bool sweep, announced;
};

static PP_ARRAY(struct table *) tables;
static PP_ARRAY(pp_switch_id) changed;

static struct table *table_of(pp_switch_id sw)
{
    struct table **table = pp_item(tables, sw);
    if (!*table) {
        *table = pp_allocate(1, sizeof **table);
        (*table)->issued = 1;
    }
    return *table;
}

static bool has_tried(const struct table *table, const struct module *module)
{
    for (size_t i = 0; i < table->tried.count; i++)
        if (table->tried.items[i] == module->cookie)
            return true;
    return false;
}

static void forget_tried(struct table *table, const struct module *module)
{
    for (size_t i = table->tried.count; i-- > 0;)
        if (table->tried.items[i] == module->cookie)
            pp_remove_at(table->tried, i);
}

static int compare_tags(const void *a, const void *b)
{
    return PP_ORDER(*(const uint64_t *)a, *(const uint64_t *)b);
}

static struct declaration *first_with_tag(struct table *table, uint64_t tag)
{
    struct declaration **found = tfind(&tag, &table->by_tag, compare_tags);
    return found ? *found : NULL;
}

static struct declaration *find_declaration(struct table *table, const struct pp_flow_set *set)
{
    struct declaration *item = first_with_tag(table, set->tag);
    while (item && (item->set->module != set->module || strcmp(item->set->name, set->name) != 0))
        item = item->same_tag;
    return item;
}

static struct declaration *add_declaration(struct table *table, uint64_t tag)
{
    struct declaration *item = pp_allocate(1, sizeof *item);
    item->tag = tag;
    struct declaration **node = pp_allocated(tsearch(item, &table->by_tag, compare_tags));
    item->same_tag = *node == item ? NULL : *node;
    *node = item;
    LIST_INSERT_HEAD(&table->declarations, item, peers);
    return item;
}

static void drop_declaration(struct table *table, struct declaration *item)
{
    struct declaration **node = tfind(item, &table->by_tag, compare_tags);
    if (*node == item && !item->same_tag) {
        tdelete(item, &table->by_tag, compare_tags);
    } else {
        while (*node != item)
            node = &(*node)->same_tag;
        *node = item->same_tag;
    }
    LIST_REMOVE(item, peers);
    flow_set_free(item->set);
    free(item->installed.items);
    free(item);
}

void flows_recheck(pp_switch_id sw)
{
    struct table *table = table_of(sw);
    if (!table->announced)
        pp_append(changed, sw);
    table->announced = true;
}

static void mark_stale(struct table *table, struct declaration *item)
{
    if (!item->stale)
        pp_append(table->stale, item);
    item->stale = true;
    flows_recheck(item->set->sw);
}

/* A flow with no note of its set is known by its cookie alone. */
static bool may_belong_to(const struct found_flow *found, const struct pp_flow_set *set)
{
    return (found->cookie & COOKIE_SET_MASK) == set->tag &&
           (!found->set_id || found->set_id == set->id);
}

static bool was_found(const struct table *table, const struct pp_flow_set *set)
{
    for (size_t i = 0; i < table->found.count; i++)
        if (may_belong_to(&table->found.items[i], set))
            return true;
    return false;
}

/* What was held back is not yet confirmed, whatever its ticket, and may well be rejected again. */
static void offer_again(struct table *table)
{
    table->confirmed = 0;
    table->tried.count = 0;
}

void flows_forgive(pp_switch_id sw)
{
    if (refusals_lift(&table_of(sw)->refusals, NULL))
        offer_again(table_of(sw));
    flows_recheck(sw);
}

pp_ticket flows_declare(struct pp_flow_set *set)
{
    platform_keep_in_touch();
    if (set->malformed || !switches_get(set->sw)) {
        flow_set_free(set);
        return 0;
    }
    struct table *table = table_of(set->sw);
    struct declaration *item = find_declaration(table, set);
    flow_set_seal(set);
    if (item ? flow_sets_equal(item->set, set) : !set->flows.count && !was_found(table, set)) {
        flow_set_free(set);
        return item ? item->ticket : table->issued;
    }
    if (item)
        flow_set_free(item->set);
    else
        item = add_declaration(table, set->tag);
    if (refusals_lift_for_set(&table->refusals, set))
        offer_again(table);
    item->set = set;
    mark_stale(table, item);
    return item->ticket = ++table->issued;
}

bool flows_confirmed(struct pp_module *self, pp_switch_id sw, pp_ticket ticket)
{
    return ticket && switches_connected(sw) && table_of(sw)->confirmed >= ticket &&
           !refusals_cover(&table_of(sw)->refusals, module_of(self), ticket);
}

const struct pp_found_flow *flows_found(struct pp_module *self, pp_switch_id sw, size_t index)
{
    const struct table *table = switches_get(sw) ? table_of(sw) : NULL;
    for (size_t i = 0; table && i < table->found.count; i++)
        if ((table->found.items[i].cookie & COOKIE_MODULE_MASK) == module_of(self)->cookie &&
            index-- == 0)
            return &table->found.items[i].flow;
    return NULL;
}

static void disown(struct table *table, const struct module *module)
{
    for (size_t i = table->stale.count; i-- > 0;)
        if (table->stale.items[i]->set->module == module)
            pp_remove_at(table->stale, i);
    for (struct declaration *item = LIST_FIRST(&table->declarations), *next; item; item = next) {
        next = LIST_NEXT(item, peers);
        if (item->set->module != module)
            continue;
        for (size_t i = 0; i < item->installed.count; i++)
            pp_append(table->orphans, item->installed.items[i]);
        drop_declaration(table, item);
    }
}

void flows_release(struct pp_module *self)
{
    precedents_forget(module_of(self)->cookie);
    for (pp_switch_id sw = 1; sw <= switches_count(); sw++) {
        refusals_lift(&table_of(sw)->refusals, module_of(self));
        forget_tried(table_of(sw), module_of(self));
        disown(table_of(sw), module_of(self));
        flows_recheck(sw);
    }
}

void flows_clear(void)
{
    for (pp_switch_id sw = 0; sw < tables.count; sw++) {
        struct table *table = table_of(sw);
        flows_disconnect(sw);
        free(table->stale.items);
        free(table->found.items);
        free(table->orphans.items);
        free(table->tried.items);
        free(table->refusals.items);
        free(table);
    }
    tables.count = changed.count = 0;
    precedents_clear();
}

void flows_observe(pp_switch_id sw, const struct found_flow *found, size_t count)
{
    struct table *table = table_of(sw);
    struct declaration *item;
    table->tried.count = table->found.count = table->orphans.count = 0;
    for (size_t i = 0; i < count; i++)
        pp_append(table->found, found[i]);
    LIST_FOREACH (item, &table->declarations, peers) {
        item->installed.count = 0;
        mark_stale(table, item);
    }
    flows_recheck(sw);
}

/* Of the sets that it may belong to, one that holds it, or else any. NULL if there is none. */
static struct declaration *owner_of(struct table *table, const struct found_flow *found)
{
    struct declaration *owner = NULL;

    for (struct declaration *item = first_with_tag(table, found->cookie & COOKIE_SET_MASK); item;
         item = item->same_tag)
        if (may_belong_to(found, item->set) && (!owner || flow_set_find(item->set, found->cookie)))
            owner = item;
    return owner;
}

/* Gives each found flow to its set, or if there is none and it is time, deletes it. */
static void claim_found(struct table *table, struct flow_change *change)
{
    size_t kept = 0;
    for (size_t i = 0; i < table->found.count; i++) {
        uint64_t cookie = table->found.items[i].cookie;
        struct declaration *owner = owner_of(table, &table->found.items[i]);
        if (owner)
            pp_append(owner->installed, cookie);
        else if (table->sweep)
            pp_append(change->deletions, cookie);
        else
            table->found.items[kept++] = table->found.items[i];
    }
    table->found.count = kept;
}

static void add_difference(struct declaration *item, struct flow_change *change)
{
    const struct pp_flow_set *set = item->set;
    pp_sort(item->installed, compare_tags);
    for (size_t i = 0; i < item->installed.count; i++)
        if (!flow_set_find(set, item->installed.items[i]))
            pp_append(change->deletions, item->installed.items[i]);
    for (size_t i = 0; i < set->flows.count; i++)
        if (!item->installed.count ||
            !bsearch(&set->flows.items[i].cookie, item->installed.items, item->installed.count,
                     sizeof(uint64_t), compare_tags))
            pp_append(change->additions, (struct flow_addition){set, &set->flows.items[i]});
    item->installed.count = 0;
    for (size_t i = 0; i < set->flows.count; i++)
        pp_append(item->installed, set->flows.items[i].cookie);
    item->stale = false;
}

bool flows_take_change(pp_switch_id sw, struct flow_change *change)
{
    struct table *table = table_of(sw);
    size_t held = 0;
    *change = (struct flow_change){.ticket = table->issued};
    claim_found(table, change);
    while (table->orphans.count)
        pp_append(change->deletions, table->orphans.items[--table->orphans.count]);
    for (size_t i = 0; i < table->stale.count; i++) {
        struct declaration *item = table->stale.items[i];
        if (refusals_hold_back(&table->refusals, item->set)) {
            table->stale.items[held++] = item;
            continue;
        }
        size_t before = change->additions.count;
        add_difference(item, change);
        if (!item->set->flows.count) {
            drop_declaration(table, item);
        } else if (!has_tried(table, item->set->module)) {
            change->untried |=
                change->additions.count > before &&
                !precedents_have(switches_get(sw)->software, item->set->module->cookie);
            pp_append(table->tried, item->set->module->cookie);
        }
    }
    table->stale.count = held;
    return change->deletions.count || change->additions.count;
}

void flow_change_free(struct flow_change *change)
{
    free(change->deletions.items);
    free(change->additions.items);
}

void flows_confirm(pp_switch_id sw, pp_ticket ticket)
{
    struct table *table = table_of(sw);
    if (ticket > table->confirmed) {
        table->confirmed = ticket;
        for (size_t i = 0; ticket == table->issued && i < table->tried.count; i++)
            precedents_add(switches_get(sw)->software, table->tried.items[i]);
        publish(.topic = PP_EVENT_FLOWS_CONFIRMED, .sw = sw);
    }
    switches_reconsider(sw);
}

/* If no set holds the flow any more, there is nothing to hold back. */
void flows_refuse(pp_switch_id sw, uint64_t cookie, const char *cause)
{
    struct table *table = table_of(sw);
    const struct declaration *item = owner_of(table, &(struct found_flow){cookie});
    const struct of_flow *flow = item ? flow_set_find(item->set, cookie) : NULL;
    struct error why;

    /* It is unlike the others that have its software. */
    switches_get(sw)->software = 0;
    if (!flow)
        return;
    precedents_forget(item->set->module->cookie);
    error_set(&why, "it rejected a flow of module %s (set %s, stage %s, table %u, priority %u): %s",
              item->set->module->name, item->set->name, stage_name(flow->stage), flow->stage,
              flow->priority, cause);
    complain(NULL, "flows-rejected", "%s cannot be managed: %s",
             pp_switch_title(&switches_get(sw)->view), why.text);
    refusals_add(&table->refusals, item->set, item->ticket, why.text);
    switches_reconsider(sw);
}

void flows_removed(pp_switch_id sw, uint64_t cookie)
{
    struct table *table = table_of(sw);
    for (size_t i = table->found.count; i-- > 0;)
        if (table->found.items[i].cookie == cookie)
            pp_remove_at(table->found, i);
    struct declaration *item = first_with_tag(table, cookie & COOKIE_SET_MASK);
    for (; item; item = item->same_tag) {
        for (size_t i = item->installed.count; i-- > 0;) {
            if (item->installed.items[i] == cookie) {
                pp_remove_at(item->installed, i);
                mark_stale(table, item);
            }
        }
    }
}

void flows_disconnect(pp_switch_id sw)
{
    struct table *table = table_of(sw);
    refusals_lift(&table->refusals, NULL);
    offer_again(table);
    table->sweep = false;
}

void flows_sweep(pp_switch_id sw)
{
    table_of(sw)->sweep = true;
    flows_recheck(sw);
}

void flows_announce(void)
{
    for (size_t i = 0; i < changed.count; i++) {
        pp_switch_id sw = changed.items[i];
        table_of(sw)->announced = false;
        if (switches_connected(sw))
            platform_flows_changed(sw);
        platform_keep_in_touch();
    }
    changed.count = 0;
}

size_t flows_installed_count(pp_switch_id sw)
{
    const struct table *table = table_of(sw);
    const struct declaration *item;
    size_t count = table->found.count + table->orphans.count;

    LIST_FOREACH (item, &table->declarations, peers)
        count += item->installed.count;
    return count;
}

bool flows_settled(pp_switch_id sw)
{
    return table_of(sw)->confirmed == table_of(sw)->issued;
}

const char *flows_refusal(pp_switch_id sw)
{
    const struct table *table = table_of(sw);
    return table->refusals.count ? table->refusals.items[0].why : NULL;
}

void flows_visit(pp_switch_id sw, void (*visit)(const struct pp_flow_set *set, void *context),
                 void *context)
{
    const struct declaration *item;
    LIST_FOREACH (item, &table_of(sw)->declarations, peers)
        visit(item->set, context);
}
