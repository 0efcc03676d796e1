#include "config.h"

#include <strings.h>

#define KIND "circuit"
#define END_FORM "write SWITCH:INTERFACE, or SWITCH:INTERFACE:VLAN for one VLAN of it"

enum {
    LAST_VLAN = 4094,
    LEAST_KBIT = 8,
};

const struct pp_option config_options[] = {
    {KIND, PP_OPTION_SECTIONS},
    {KIND ".ends", PP_OPTION_LIST},
    {KIND ".rate", PP_OPTION_TEXT},
    {KIND ".avoid-tags", PP_OPTION_LIST},
    {0},
};

#define REFUSE(why, ...) (snprintf(why, WHY_SIZE, __VA_ARGS__), false)

/* No interface of Linux has a colon, a slash or a space in its name. */
static bool is_interface_name(const char *name, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (name[i] <= ' ' || name[i] > '~' || name[i] == '/')
            return false;
    return length && length < PP_PORT_NAME_SIZE;
}

static bool read_end(const char *text, struct end *end, char *why)
{
    size_t switch_length = strcspn(text, ":");
    const char *interface = text + switch_length + (text[switch_length] != 0);
    size_t length = strcspn(interface, ":");
    const char *vlan = interface[length] ? interface + length + 1 : NULL;
    char *rest = NULL;
    long number = vlan ? strtol(vlan, &rest, 10) : 0;

    if (!switch_length || switch_length >= sizeof end->switch_name ||
        !is_interface_name(interface, length) || strlen(text) >= sizeof end->text)
        return REFUSE(why, "%.100s is no end; " END_FORM, text);
    if (vlan && (*rest || number < 1 || number > LAST_VLAN))
        return REFUSE(why, "the VLAN of %s is not a number from 1 to %d; " END_FORM, text,
                      LAST_VLAN);
    memcpy(end->text, text, strlen(text) + 1);
    memcpy(end->switch_name, text, switch_length);
    memcpy(end->interface, interface, length);
    end->vlan = (uint16_t)number;
    return true;
}

static bool read_rate(const char *text, uint32_t *kbit, char *why)
{
    static const struct {
        const char *name;
        double kbit;
    } units[] = {{"kbit", 1}, {"mbit", 1e3}, {"gbit", 1e6}};
    char *unit;
    double number = strtod(text, &unit);

    unit += strspn(unit, " ");
    for (size_t i = 0; i < PP_COUNT(units); i++) {
        double rate = number * units[i].kbit;
        if (strcasecmp(unit, units[i].name) != 0 ||
            !(rate >= LEAST_KBIT && rate <= PP_MAX_METER_KBIT))
            continue;
        *kbit = (uint32_t)(rate + 0.5);
        return true;
    }
    return REFUSE(why, "rate is %.100s; use 8kbit to 32gbit, such as \"2mbit\"", text);
}

static uint64_t hashed(uint64_t hash, const char *text)
{
    do
        hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001b3);
    while (*text++);
    return hash;
}

/* From the configuration alone, so that a label outlives a restart. With another name or end it is
 * another, so a switch that has missed a change cannot send into the wrong circuit. */
static void give_labels(struct circuit *circuit)
{
    for (size_t side = 0; side < 2; side++) {
        uint64_t hash = hashed(UINT64_C(0xcbf29ce484222325), circuit->name);
        circuit->ends[side].label =
            hashed(hashed(hash, circuit->ends[side].text), circuit->ends[!side].text);
    }
}

static bool read_circuit(struct pp_module *self, size_t index, struct circuit *circuit, char *why)
{
    const char *name = pp_option_text(self, KIND, index);
    const char *rate = pp_section_text(self, KIND, index, "rate", 0);
    const char *tag;

    if (strlen(name) >= NAME_SIZE)
        return REFUSE(why, "its name has more than %d bytes", NAME_SIZE - 1);
    memcpy(circuit->name, name, strlen(name) + 1);
    if (!pp_section_text(self, KIND, index, "ends", 1) ||
        pp_section_text(self, KIND, index, "ends", 2))
        return REFUSE(why, "it needs two ends, such as ends = {\"10.77.0.2:eth3\", \"hill:eth3\"}");
    for (size_t side = 0; side < 2; side++) {
        circuit->ends[side].circuit = circuit;
        if (!read_end(pp_section_text(self, KIND, index, "ends", side), &circuit->ends[side], why))
            return false;
    }
    for (size_t i = 0; (tag = pp_section_text(self, KIND, index, "avoid-tags", i)); i++)
        pp_append(circuit->avoided_tags, pp_duplicate_text(tag));
    give_labels(circuit);
    return !rate || read_rate(rate, &circuit->rate_kbit, why);
}

/* Against the ends before it in the list. One switch may also go by its name and by its address,
 * which only shows when it has connected. */
static bool check_unused(const circuit_list *list, const struct end *end, char *why)
{
    for (size_t i = 0;; i++) {
        const struct end *other = &list->items[i / 2]->ends[i % 2];
        if (other == end)
            return true;
        if (!strcmp(other->switch_name, end->switch_name) && ends_overlap(other, end))
            return REFUSE(why,
                          "%s is in use already, as %s in circuit %s; give each end an interface "
                          "or a VLAN of its own",
                          end->text, other->text, other->circuit->name);
    }
}

bool config_read(struct pp_module *self, circuit_list *list)
{
    char why[WHY_SIZE];

    *list = (circuit_list){0};
    for (size_t i = 0; pp_option_text(self, KIND, i); i++) {
        struct circuit *circuit = pp_allocate(1, sizeof *circuit);
        pp_append(*list, circuit);
        if (read_circuit(self, i, circuit, why) && check_unused(list, &circuit->ends[0], why) &&
            check_unused(list, &circuit->ends[1], why))
            continue;
        pp_section_refuse(self, KIND, i, why);
        circuit_list_free(list);
        return false;
    }
    return true;
}

void circuit_free(struct circuit *circuit)
{
    for (size_t i = 0; i < circuit->avoided_tags.count; i++)
        free(circuit->avoided_tags.items[i]);
    free(circuit->avoided_tags.items);
    free(circuit);
}

void circuit_list_free(circuit_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        circuit_free(list->items[i]);
    free(list->items);
    *list = (circuit_list){0};
}
