#include "host/identities.h"

#include "base/text.h"
#include "host/events.h"
#include "host/links.h"
#include "host/platform.h"

#include <search.h>

static void *by_identity; /* of the `identity` members of switches */

static int compare(const void *a, const void *b)
{
    return strcmp(a, b);
}

struct switch_record *identities_find(const char *identity)
{
    char **found = identity ? tfind(identity, &by_identity, compare) : NULL;

    return found ? (struct switch_record *)(*found - offsetof(struct switch_record, view.identity))
                 : NULL;
}

static bool is_well_formed(const char *identity)
{
    char copy[PP_IDENTITY_SIZE];

    if (!identity || !*identity)
        return false;
    text_copy(copy, sizeof copy, identity, strlen(identity));
    return !strcmp(copy, identity);
}

static void take_away(struct switch_record *record)
{
    if (!*record->view.identity)
        return;
    tdelete(record->view.identity, &by_identity, compare);
    *record->view.identity = '\0';
}

/* A box stands in one place only. The text may be that of the switch that loses it. */
static void give(struct switch_record *record, const char *identity)
{
    char copy[PP_IDENTITY_SIZE];

    snprintf(copy, sizeof copy, "%s", identity);
    struct switch_record *holder = identities_find(copy);
    if (holder)
        take_away(holder);
    take_away(record);
    snprintf(record->view.identity, sizeof record->view.identity, "%s", copy);
    pp_allocated(tsearch(record->view.identity, &by_identity, compare));
}

pp_switch_id identities_introduce(const char *identity)
{
    if (!is_well_formed(identity))
        return 0;
    struct switch_record *record = identities_find(identity);
    if (!record)
        give(record = switches_add(), identity);
    return record->view.id;
}

static void put_in_place(struct switch_record *record, const char *identity)
{
    give(record, identity);
    log_info("%s has the new identity %s, and is taken for another box",
             pp_switch_title(&record->view), record->view.identity);
    publish(.topic = PP_EVENT_SWITCH_REPLACED, .sw = record->view.id);
    links_forget_all(record->view.id, "a switch of it is replaced");
}

bool identities_replace(pp_switch_id sw, const char *identity)
{
    struct switch_record *record = switches_get(sw);
    const struct switch_record *holder = identities_find(identity);

    if (record && holder == record)
        return true;
    if (!record || !is_well_formed(identity) || (holder && switches_connected(holder->view.id)))
        return false;
    if (switches_connected(sw))
        platform_dismiss(sw);
    put_in_place(record, identity);
    return true;
}

void identities_prove(struct switch_record *record, const char *identity)
{
    if (!*identity || !strcmp(record->view.identity, identity))
        return;
    if (*record->view.identity)
        put_in_place(record, identity);
    else
        give(record, identity);
}

static void keep(void *identity)
{
    (void)identity;
}

void identities_clear(void)
{
    tdestroy(by_identity, keep);
    by_identity = NULL;
}
