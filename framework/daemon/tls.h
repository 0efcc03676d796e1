/* TLS on one connection, from buffer to buffer. It never touches the socket. */
#ifndef DAEMON_TLS_H
#define DAEMON_TLS_H

#include "base/buffer.h"
#include "tls/certificate.h"

enum {
    TLS_FIRST_BYTE = 0x16
};

struct tls;

/* Each is NULL if the configuration has no tls section. `role` is what the peer must prove. */
struct tls *tls_accept(enum tls_role role);
struct tls *tls_connect_to_controller(void);
void tls_free(struct tls *tls);

bool tls_is_established(const struct tls *tls);

/* Adds what the bytes hold to `plain`. On failure the error says what is wrong with the peer. */
bool tls_decrypt(struct tls *tls, const void *bytes, size_t length, struct buffer *plain,
                 struct error *error);

/* Adds all that is due to `wire`. `plain` waits until the handshake is over. */
void tls_encrypt(struct tls *tls, struct buffer *plain, struct buffer *wire);

/* Whether the peer's certificate is this switch's, and is still trusted. `tls` may be NULL. */
bool tls_authenticates_switch(const struct tls *tls, uint32_t address, struct error *error);
/* Whether it is a controller's, is still trusted, and is not for another root than this one. `tls`
 * may be NULL. */
bool tls_authenticates_controller(const struct tls *tls, uint32_t root, struct error *error);
/* Which box the peer is, by its public key; empty if `tls` is NULL. */
void tls_identity(const struct tls *tls, char identity[PP_IDENTITY_SIZE]);

#endif
