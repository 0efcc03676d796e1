#include "drain_store.h"

#include <periplus/packet.h>

#define NAME "drains"

enum {
    VERSION = 1,
    LINE_SIZE = 2 * sizeof(struct pp_address_text),
};

static bool read_line(char *line, struct drain *drain)
{
    char *space = strchr(line, ' ');

    if (space)
        *space = '\0';
    *drain = (struct drain){0};
    return pp_parse_address(line, &drain->a) && (!space || pp_parse_address(space + 1, &drain->b));
}

void drain_store_load(struct pp_module *self)
{
    struct routing *routing = self->state;
    char *text = pp_state_load(self, NAME, &(uint32_t){VERSION});
    struct drain drain;

    for (char *rest = text, *line; text && (line = strtok_r(rest, "\n", &rest));) {
        if (!read_line(line, &drain)) {
            routing->drains.count = 0;
            pp_state_reject(self, NAME, "it is damaged");
            break;
        }
        pp_append(routing->drains, drain);
    }
    free(text);
    if (routing->drains.count)
        pp_log(self, PP_LOG_INFO,
               "drains from the last run are in force; `periplusctl drain` lists them");
}

void drain_store_save(struct pp_module *self)
{
    const struct routing *routing = self->state;
    char *text = pp_allocate(routing->drains.count * LINE_SIZE + 1, 1);
    size_t length = 0;

    for (size_t i = 0; i < routing->drains.count; i++) {
        struct drain drain = routing->drains.items[i];
        length += (size_t)snprintf(text + length, LINE_SIZE + 1, "%s%s%s\n", pp_dotted(drain.a),
                                   drain.b ? " " : "", drain.b ? pp_dotted(drain.b) : "");
    }
    pp_state_save(self, NAME, VERSION, text);
    free(text);
}
