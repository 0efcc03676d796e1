#include "database.h"

#include <periplus/packet.h>

struct interface interface_of(struct pp_module *self, struct pp_endpoint end)
{
    struct interface interface = {end.sw};

    memcpy(interface.name, pp_port_get(self, end.sw, end.port)->name, PP_PORT_NAME_SIZE);
    return interface;
}

const char *interface_get(struct pp_module *self, struct interface interface, const char *key)
{
    return pp_setting_get(self, interface.sw, interface.name, BFD_COLUMN, key);
}

static bool is(const char *text, const char *wanted)
{
    return text && !strcmp(text, wanted);
}

bool interface_is_up(struct pp_module *self, struct interface interface)
{
    return is(interface_get(self, interface, "enable"), "true") &&
           is(pp_setting_get(self, interface.sw, interface.name, STATUS_COLUMN, "state"), "up");
}

static uint32_t as_number(const char *text, uint32_t otherwise)
{
    return text ? (uint32_t)strtoul(text, NULL, 10) : otherwise;
}

/* Open vSwitch counts each change, and a session begins down. */
uint64_t interface_downs(struct pp_module *self, struct interface interface)
{
    return as_number(
               pp_setting_get(self, interface.sw, interface.name, STATUS_COLUMN, "flap_count"), 0) /
           2;
}

struct timers interface_timers(struct pp_module *self, struct interface interface)
{
    return (struct timers){as_number(interface_get(self, interface, "min_rx"), 0),
                           as_number(interface_get(self, interface, "mult"), DEFAULT_MULTIPLIER)};
}

struct mac_text mac_as_text(uint64_t mac)
{
    struct mac_text out;
    uint8_t bytes[6];

    pp_write(bytes, mac, sizeof bytes);
    snprintf(out.text, sizeof out.text, "%02x:%02x:%02x:%02x:%02x:%02x", bytes[0], bytes[1],
             bytes[2], bytes[3], bytes[4], bytes[5]);
    return out;
}

void settings_add(setting_list *list, struct interface interface, const char *key,
                  const char *value)
{
    if (value)
        pp_append(*list, (struct pp_setting){pp_duplicate_text(interface.name), BFD_COLUMN, key,
                                             pp_duplicate_text(value)});
}

static void add_number(setting_list *list, struct interface interface, const char *key,
                       uint32_t number)
{
    char text[16];

    snprintf(text, sizeof text, "%u", number);
    settings_add(list, interface, key, number ? text : NULL);
}

void settings_add_timers(setting_list *list, struct interface interface, struct timers timers)
{
    settings_add(list, interface, "enable", "true");
    add_number(list, interface, "min_tx", timers.interval_ms);
    add_number(list, interface, "min_rx", timers.interval_ms);
    add_number(list, interface, "mult", timers.multiplier);
}

void settings_add_present_addresses(struct pp_module *self, setting_list *list,
                                    struct interface interface)
{
    settings_add(list, interface, SENDS_FROM, interface_get(self, interface, SENDS_FROM));
    settings_add(list, interface, SENDS_TO, interface_get(self, interface, SENDS_TO));
    settings_add(list, interface, ACCEPTS, interface_get(self, interface, ACCEPTS));
}

void settings_add_present(struct pp_module *self, setting_list *list, struct interface interface)
{
    static const char *const keys[] = {"enable", "min_tx", "min_rx", "mult"};

    for (size_t i = 0; i < PP_COUNT(keys); i++)
        settings_add(list, interface, keys[i], interface_get(self, interface, keys[i]));
    settings_add_present_addresses(self, list, interface);
}

void settings_declare(struct pp_module *self, pp_switch_id sw, setting_list *list)
{
    pp_settings_declare(self, sw, list->items, list->count);
    for (size_t i = 0; i < list->count; i++) {
        free((char *)list->items[i].interface);
        free((char *)list->items[i].value);
    }
    free(list->items);
}
