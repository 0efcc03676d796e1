/* What the configuration says about links, in sections such as
 *
 *     link "10.77.0.1 hilltop:eth1" { cost = 10 }
 *
 * An end is a switch's address or name, and may add :INTERFACE. With one end, the section is for
 * every link there. */
#ifndef CONFIG_LINK_RULES_H
#define CONFIG_LINK_RULES_H

#include "config/names.h"

#define LINK_CAPACITY "capacity-kbit"

struct link_end {
    uint32_t address;                  /* 0 for any */
    char interface[PP_PORT_NAME_SIZE]; /* empty for any */
};

struct link_rule {
    struct link_end ends[2];
    const struct section *section;
};

typedef PP_ARRAY(struct link_rule) link_rules;

/* The rules need freeing whatever the result. */
bool link_rules_read(link_rules *rules, const struct document *document, const switch_names *names,
                     struct error *error);
bool link_rule_fits(const struct link_rule *rule, const struct link_end ends[2]);
/* The options of the first section that is for this link and has this key; else the defaults. */
struct options link_rules_find(const link_rules *rules, const struct link_end ends[2],
                               const char *key);

#endif
