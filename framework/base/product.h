/* What the programs agree on. */
#ifndef BASE_PRODUCT_H
#define BASE_PRODUCT_H

#define BRIDGE "periplus0"
#define PERIPLUS_VERSION "0.2.0"
#define DEFAULT_CONTROL_SOCKET "/run/periplus/control"
/* Whom the Debian package runs the controller as. */
#define CONTROLLER_USER "periplus"

/* A root connects from the controller's address, so it states its own in its datapath description:
 * this text, then the address. */
#define DESCRIPTION_PREFIX "periplus "

/* An authority's list of revoked certificates, beside its own certificate. */
#define REVOCATIONS_FILE "crl.pem"

enum {
    OPENFLOW_PORT = 6653,
    OVSDB_PORT = 6640,
    PEER_PORT = 6654,
    SMALLEST_BRIDGE_MTU = 576,
    EXIT_USAGE = 2,
};

#endif
