/* The controller's own certificate, the authorities that it trusts, and what they have revoked. */
#ifndef DAEMON_TRUST_H
#define DAEMON_TRUST_H

#include "config/config.h"
#include "tls/certificate.h"

/* Reads the files that the configuration names. *trust is NULL if it has no tls section. */
bool trust_read(const struct config *config, SSL_CTX **trust, struct error *error);

/* Takes it over, in place of the last. */
void trust_adopt(SSL_CTX *trust);

/* NULL if switches connect without TLS. */
SSL_CTX *trust_current(void);

#endif
