#include "config/config.h"

#include "base/channel.h"
#include "base/product.h"
#include "base/text.h"

#include <periplus/packet.h>

static const struct pp_option top_options[] = {
    {"address", PP_OPTION_TEXT, .default_text = "10.77.255.254"},
    {"network", PP_OPTION_TEXT, .default_text = "10.77.0.0/16"},
    {"control-socket", PP_OPTION_TEXT, .default_text = DEFAULT_CONTROL_SOCKET},
    {"state-directory", PP_OPTION_TEXT, .default_text = NULL},
    {"module-timeout-s", PP_OPTION_INT, .min = 2, .max = 3600, .default_int = 10},
    {"module-path", PP_OPTION_LIST, .default_text = NULL},
    {"allow", PP_OPTION_LIST, .default_text = NULL},
    {"openflow-port", PP_OPTION_INT, .min = 1, .max = UINT16_MAX, .default_int = OPENFLOW_PORT},
    {"ovsdb-port", PP_OPTION_INT, .min = 1, .max = UINT16_MAX, .default_int = OVSDB_PORT},
    {"session-timeout-s", PP_OPTION_INT, .min = 2, .max = 3600, .default_int = 10},
    {"rediscovery-s", PP_OPTION_INT, .min = 1, .max = 86400, .default_int = 15},
    {0},
};

/* The defaults are valid together, so of two keys that clash at least one is written somewhere. */
static struct place place_of(const struct config *config, const char *key, const char *or_else)
{
    const struct assignment *entry = options_entry(config->top, key, 0);
    return entry ? entry->place : options_entry(config->top, or_else, 0)->place;
}

static bool read_addresses(struct config *config, struct error *error)
{
    struct pp_site *site = &config->site;
    const char *address = options_text(config->top, "address", 0);
    const char *network = options_text(config->top, "network", 0);
    if (!pp_parse_address(address, &site->address))
        return failure_at(error, place_of(config, "address", "network"),
                          "address is \"%s\"; use an IPv4 address such as \"10.77.255.254\"",
                          address);
    if (!text_to_prefix(network, &site->network, &site->prefix_length))
        return failure_at(error, place_of(config, "network", "address"),
                          "network is \"%s\"; use an IPv4 prefix such as \"10.77.0.0/16\"",
                          network);
    site->network &= UINT32_MAX << (32 - site->prefix_length);
    return pp_site_contains(site, site->address) ||
           failure_at(error, place_of(config, "address", "network"),
                      "address %s is outside network %s; change one of them", address, network);
}

static bool read_top(struct config *config, struct error *error)
{
    const struct assignment *state = options_entry(config->top, "state-directory", 0);
    struct sockaddr_un socket_address;
    config->site.size = sizeof config->site;
    config->site.openflow_port = (uint16_t)options_int(config->top, "openflow-port");
    config->ovsdb_port = (uint16_t)options_int(config->top, "ovsdb-port");
    config->control_socket = options_text(config->top, "control-socket", 0);
    config->session_timeout_ms = (uint64_t)options_int(config->top, "session-timeout-s") * 1000;
    config->rediscovery_ms = (uint64_t)options_int(config->top, "rediscovery-s") * 1000;
    config->module_timeout_s = (uint32_t)options_int(config->top, "module-timeout-s");
    if (state && !*state->value)
        return failure_at(error, state->place,
                          "state-directory is empty; name a directory, or remove the key");
    config->state_directory = state ? path_beside(state->place.file, state->value) : NULL;
    if (config->site.openflow_port == config->ovsdb_port)
        return failure_at(error, place_of(config, "ovsdb-port", "openflow-port"),
                          "openflow-port and ovsdb-port are both %u; change one of them",
                          config->ovsdb_port);
    if (!(*config->control_socket || failure(error, "it is empty; name a path")) ||
        !channel_address(config->control_socket, &socket_address, error))
        return failure_at(error, place_of(config, "control-socket", NULL), "control-socket: %s",
                          error->text);
    return read_addresses(config, error);
}

static struct config *interpret(struct config *config, bool parsed, struct error *error)
{
    config->top = (struct options){top_options, &config->document.top};
    if (parsed && options_check(config->top, error) && read_top(config, error) &&
        names_read(&config->names, &config->document, error) &&
        link_rules_read(&config->links, &config->document, &config->names, error) &&
        guards_read(&config->guards, &config->document, config->top, error))
        return config;
    config_free(config);
    return NULL;
}

struct config *config_load(const char *path, struct error *error)
{
    struct config *config = pp_allocate(1, sizeof *config);
    return interpret(config, document_read(&config->document, path, error), error);
}

struct config *config_parse(const char *name, const char *text, struct error *error)
{
    struct config *config = pp_allocate(1, sizeof *config);
    return interpret(config, document_parse(&config->document, name, text, error), error);
}

struct config *config_from(struct document document, struct error *error)
{
    return interpret(pp_duplicate(&(struct config){document}, sizeof(struct config)), true, error);
}

/* Switches hold these, or clients do, or what is stored lies there. */
const char *config_fixed_key_changed(const struct config *a, const struct config *b)
{
    if (a->site.address != b->site.address)
        return "address";
    if (a->site.network != b->site.network || a->site.prefix_length != b->site.prefix_length)
        return "network";
    if (a->site.openflow_port != b->site.openflow_port)
        return "openflow-port";
    if (a->ovsdb_port != b->ovsdb_port)
        return "ovsdb-port";
    if (strcmp(a->control_socket, b->control_socket) != 0)
        return "control-socket";
    if (strcmp(a->state_directory ? a->state_directory : "",
               b->state_directory ? b->state_directory : "") != 0)
        return "state-directory";
    return NULL;
}

const struct section *config_module(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->document.sections.count; i++) {
        const struct section *section = &config->document.sections.items[i];
        if (!strcmp(section->kind, "module") && !strcmp(section->title, name))
            return section;
    }
    return NULL;
}

void config_free(struct config *config)
{
    if (!config)
        return;
    document_free(&config->document);
    free(config->links.items);
    free(config->names.items);
    free(config->state_directory);
    guards_free(&config->guards);
    free(config);
}
