/* A link's cost, lists and quality: what the configuration says of it, and what modules measure. */
#ifndef HOST_LINK_FIGURES_H
#define HOST_LINK_FIGURES_H

#include "config/link_rules.h"
#include "host/links.h"

/* The link's two ends, as a link section names them. */
void links_name_ends(const struct link_record *record, struct link_end ends[2]);
/* Sets its cost and quality. */
void links_work_out_figures(struct link_record *record);
const char *links_list(pp_link_id link, const char *list, size_t index);
void links_measure(struct pp_module *self, pp_link_id link, struct pp_quality quality);
int64_t links_option(pp_link_id link, const char *key);
void links_suggest_cost(struct pp_module *self, pp_link_id link, uint32_t cost);
/* How soon both ends would notice a silent failure; 0 if no detector watches the link. */
uint32_t links_detection_ms(const struct link_record *record);
/* The configuration has changed from one with these rules. */
void links_reconfigure(const link_rules *old);

#endif
