/* What the configuration says about whom to let in, and how much to take from them: the key allow,
 * and the sections tls and limits. */
#ifndef CONFIG_GUARDS_H
#define CONFIG_GUARDS_H

#include "config/options.h"

/* All are NULL with no tls section, and `crl` unless it is named. */
struct tls_files {
    char *ca, *certificate, *key, *crl;
    struct place place;
    bool bound_peers_only; /* another controller's certificate must name its root */
};

/* Rates are for one second. */
struct limits {
    uint32_t switches, handshakes, ports;
    uint32_t packet_ins_per_port, packet_ins_per_switch;
    uint32_t control_clients, control_requests;
};

struct guards {
    PP_ARRAY(struct pp_site) allowed; /* just their prefixes; none allows all */
    struct tls_files tls;
    struct limits limits;
};

/* They need freeing whatever the result. */
bool guards_read(struct guards *guards, const struct document *document, struct options top,
                 struct error *error);
void guards_free(struct guards *guards);

bool guards_allow(const struct guards *guards, uint32_t address);

#endif
