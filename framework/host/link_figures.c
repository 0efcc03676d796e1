#include "host/link_figures.h"

#include "host/events.h"
#include "host/host.h"
#include "host/loader.h"
#include "host/switches.h"

#include <periplus/detector.h>

enum {
    ALL_LOST_PPM = 1000000
};

void links_name_ends(const struct link_record *record, struct link_end ends[2])
{
    for (size_t side = 0; side < 2; side++) {
        struct pp_endpoint end = record->neighbours[side].near;
        ends[side].address = switches_get(end.sw)->view.address;
        memcpy(ends[side].interface, record->port_names[side], PP_PORT_NAME_SIZE);
    }
}

static struct options options_for(const link_rules *rules, const struct link_record *record,
                                  const char *key)
{
    struct link_end ends[2];

    links_name_ends(record, ends);
    return link_rules_find(rules, ends, key);
}

/* 0 if no section gives it. */
static int64_t configured(const struct link_record *record, const char *key)
{
    struct options options = options_for(&loader_config()->links, record, key);

    return options_entry(options, key, 0) ? options_int(options, key) : 0;
}

int64_t links_option(pp_link_id link, const char *key)
{
    bool is_number =
        !strcmp(key, "cost") || !strcmp(key, LINK_CAPACITY) || !strcmp(key, PP_LINK_DETECT_MS);

    return links_get(link) && is_number ? configured(links_get(link), key) : 0;
}

void links_work_out_figures(struct link_record *record)
{
    uint64_t capacity_bps = (uint64_t)configured(record, LINK_CAPACITY) * 1000;
    uint32_t cost = (uint32_t)configured(record, "cost");

    record->view.cost = cost ? cost : record->suggested_cost ? record->suggested_cost : 1;
    record->view.quality = record->measured;
    if (capacity_bps)
        record->view.quality.capacity_bps = capacity_bps;
}

const char *links_list(pp_link_id link, const char *list, size_t index)
{
    const struct link_record *record = links_get(link);

    return record ? options_text(options_for(&loader_config()->links, record, list), list, index)
                  : NULL;
}

void links_measure(struct pp_module *self, pp_link_id link, struct pp_quality quality)
{
    struct link_record *record = links_get(link);

    if (!record)
        return;
    struct pp_quality before = record->view.quality;
    record->measured = quality;
    record->measured.loss_ppm = quality.loss_ppm < ALL_LOST_PPM ? quality.loss_ppm : ALL_LOST_PPM;
    record->measured_by = self;
    links_work_out_figures(record);
    if (memcmp(&before, &record->view.quality, sizeof before) != 0)
        publish(.topic = PP_EVENT_LINK_MEASURED, .link = link);
}

void links_suggest_cost(struct pp_module *self, pp_link_id link, uint32_t cost)
{
    struct link_record *record = links_get(link);

    if (!record)
        return;
    uint32_t before = record->view.cost;
    record->suggested_cost = cost < PP_MAX_LINK_COST ? cost : PP_MAX_LINK_COST;
    record->costed_by = self;
    links_work_out_figures(record);
    if (record->view.cost != before)
        publish(.topic = PP_EVENT_LINK_CHANGED, .link = link);
}

uint32_t links_detection_ms(const struct link_record *record)
{
    return pp_link_detection_ms(&(struct pp_module){sizeof(struct pp_module), &host_functions},
                                &record->view);
}

void links_reconfigure(const link_rules *old)
{
    static const char *const keys[] = {"cost", LINK_CAPACITY, PP_LINK_DETECT_MS,
                                       PP_LINK_RISK_GROUPS, PP_LINK_TAGS};
    struct link_record *record;

    for (size_t i = 0; (record = links_at(0, i)); i++) {
        bool same = true;
        for (size_t key = 0; key < PP_COUNT(keys); key++)
            same = same &&
                   sections_agree(options_for(old, record, keys[key]).section,
                                  options_for(&loader_config()->links, record, keys[key]).section);
        links_work_out_figures(record);
        if (!same)
            publish(.topic = PP_EVENT_LINK_CHANGED, .link = record->view.id);
    }
}
