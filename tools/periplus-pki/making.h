/* Keys, certificates and revocation lists. The caller frees each result.
 *
 * All are valid from before 1970 and never expire: a box may boot with no clock, and a certificate
 * that ran out would strand a switch. Revocation is the way to end one. */
#ifndef PKI_MAKING_H
#define PKI_MAKING_H

#include "tls/certificate.h"

#define CONTROLLER "controller"

struct identity {
    X509 *certificate;
    EVP_PKEY *key;
};

struct identity make_authority(void);

/* `holder` is a switch's address; CONTROLLER; or CONTROLLER.ADDRESS, for the controller whose root
 * has that address. */
struct identity make_identity(struct identity authority, const char *holder);
bool holder_is_controller(const char *holder);
/* The address in it. NULL for CONTROLLER alone. */
const char *holder_address(const char *holder);
void identity_free(struct identity identity);

X509_CRL *make_revocations(struct identity authority);

/* Adds the certificate, unless it is NULL, and signs the list again. */
void revocations_add(X509_CRL *list, const X509 *certificate, struct identity authority);
bool revocations_hold(X509_CRL *list, const X509 *certificate);

#endif
