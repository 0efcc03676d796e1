/* Reading and writing the BFD columns of a switch's interfaces. */
#ifndef BFD_DATABASE_H
#define BFD_DATABASE_H

#include "state.h"

#define BFD_COLUMN "bfd"
#define STATUS_COLUMN "bfd_status"
#define SENDS_FROM "bfd_local_src_mac"
#define SENDS_TO "bfd_local_dst_mac"
/* Without it, a port takes any BFD packet that crosses it for its own. */
#define ACCEPTS "bfd_remote_dst_mac"

enum {
    /* Open vSwitch's, where none is set. */
    DEFAULT_MULTIPLIER = 3
};

struct interface {
    pp_switch_id sw;
    char name[32];
};

/* The port must exist. */
struct interface interface_of(struct pp_module *self, struct pp_endpoint end);
/* NULL if it is not set. */
const char *interface_get(struct pp_module *self, struct interface interface, const char *key);
bool interface_is_up(struct pp_module *self, struct interface interface);
uint64_t interface_downs(struct pp_module *self, struct interface interface);
/* The interval is 0 if none is set. */
struct timers interface_timers(struct pp_module *self, struct interface interface);

struct mac_text {
    char text[18];
};

struct mac_text mac_as_text(uint64_t mac);

/* It starts zeroed, and holds copies. */
typedef PP_ARRAY(struct pp_setting) setting_list;

/* Does nothing if the value is NULL. */
void settings_add(setting_list *list, struct interface interface, const char *key,
                  const char *value);
/* Turns the session on. A multiplier of 0 is left out. */
void settings_add_timers(setting_list *list, struct interface interface, struct timers timers);
void settings_add_present(struct pp_module *self, setting_list *list, struct interface interface);
void settings_add_present_addresses(struct pp_module *self, setting_list *list,
                                    struct interface interface);
/* Consumes the list. */
void settings_declare(struct pp_module *self, pp_switch_id sw, setting_list *list);

#endif
