#include "config/guards.h"

#include "base/text.h"

#include <periplus/packet.h>

#define LIMIT(name, usual, most)                                             \
    {                                                                        \
        name, PP_OPTION_INT, .min = 1, .max = (most), .default_int = (usual) \
    }

static const struct pp_option limit_options[] = {
    LIMIT("switches", 16384, 1000000),
    LIMIT("handshakes", 4096, 1000000),
    LIMIT("ports", 512, 1024),
    LIMIT("packet-ins-per-port", 2000, INT32_MAX),
    LIMIT("packet-ins-per-switch", 5000, INT32_MAX),
    LIMIT("control-clients", 128, 1000000),
    LIMIT("control-requests", 1000, INT32_MAX),
    {0},
};

static const struct pp_option tls_options[] = {
    {"ca", PP_OPTION_TEXT},
    {"certificate", PP_OPTION_TEXT},
    {"key", PP_OPTION_TEXT},
    {"crl", PP_OPTION_TEXT},
    {"unbound-peers", PP_OPTION_TEXT, .default_text = "warn"},
    {0},
};

static const struct section *find_section(const struct document *document, const char *kind)
{
    for (size_t i = 0; i < document->sections.count; i++)
        if (!strcmp(document->sections.items[i].kind, kind))
            return &document->sections.items[i];
    return NULL;
}

static bool read_limits(struct limits *limits, const struct section *section, struct error *error)
{
    static const struct section empty;
    struct options options = {limit_options, section ? section : &empty};

    if (!options_check(options, error))
        return false;
    *limits = (struct limits){
        (uint32_t)options_int(options, "switches"),
        (uint32_t)options_int(options, "handshakes"),
        (uint32_t)options_int(options, "ports"),
        (uint32_t)options_int(options, "packet-ins-per-port"),
        (uint32_t)options_int(options, "packet-ins-per-switch"),
        (uint32_t)options_int(options, "control-clients"),
        (uint32_t)options_int(options, "control-requests"),
    };
    return true;
}

static char *path_of(struct options options, const char *key)
{
    const struct assignment *entry = options_entry(options, key, 0);

    return entry && *entry->value ? path_beside(entry->place.file, entry->value) : NULL;
}

static bool read_tls(struct tls_files *files, const struct section *section, struct error *error)
{
    struct options options = {tls_options, section};

    if (!section)
        return true;
    if (!options_check(options, error))
        return false;
    *files = (struct tls_files){path_of(options, "ca"), path_of(options, "certificate"),
                                path_of(options, "key"), path_of(options, "crl"), section->place};
    const char *unbound = options_text(options, "unbound-peers", 0);
    files->bound_peers_only = !strcmp(unbound, "refuse");
    if (!files->bound_peers_only && strcmp(unbound, "warn") != 0)
        return failure_at(error, section->place, "tls: unbound-peers is %s; use warn or refuse",
                          *unbound ? unbound : "empty");
    const char *missing = !files->ca            ? "ca"
                          : !files->certificate ? "certificate"
                          : !files->key         ? "key"
                                                : NULL;
    return !missing ||
           failure_at(error, section->place,
                      "tls: %s is missing; name the files ca, certificate and key, which "
                      "periplus-pki init makes",
                      missing);
}

static bool read_allowed(struct guards *guards, struct options top, struct error *error)
{
    const struct assignment *entry;

    for (size_t i = 0; (entry = options_entry(top, "allow", i)); i++) {
        struct pp_site prefix = {.prefix_length = 32};
        if (!pp_parse_address(entry->value, &prefix.network) &&
            !text_to_prefix(entry->value, &prefix.network, &prefix.prefix_length))
            return failure_at(
                error, entry->place,
                "allow holds %s; list addresses or prefixes, such as \"10.77.0.5\" or "
                "\"10.77.1.0/24\", or remove the key to allow every switch",
                *entry->value ? entry->value : "nothing");
        pp_append(guards->allowed, prefix);
    }
    return true;
}

bool guards_read(struct guards *guards, const struct document *document, struct options top,
                 struct error *error)
{
    return read_allowed(guards, top, error) &&
           read_tls(&guards->tls, find_section(document, "tls"), error) &&
           read_limits(&guards->limits, find_section(document, "limits"), error);
}

void guards_free(struct guards *guards)
{
    free(guards->allowed.items);
    free(guards->tls.ca);
    free(guards->tls.certificate);
    free(guards->tls.key);
    free(guards->tls.crl);
}

bool guards_allow(const struct guards *guards, uint32_t address)
{
    for (size_t i = 0; i < guards->allowed.count; i++)
        if (pp_site_contains(&guards->allowed.items[i], address))
            return true;
    return !guards->allowed.count;
}
