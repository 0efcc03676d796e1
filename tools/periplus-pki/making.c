#include "making.h"

#include <periplus/memory.h>

#include <inttypes.h>

/* A day early, for a clock that keeps local time. */
#define BEGINNING "19691231000000Z"
/* RFC 5280's date for a certificate that does not expire. */
#define NEVER "99991231235959Z"

/* These calls fail only when OpenSSL itself cannot work. */
static void must(bool succeeded)
{
    if (succeeded)
        return;
    log_error("OpenSSL has failed: %s", tls_cause());
    exit(EXIT_FAILURE);
}

static uint64_t random_serial(void)
{
    uint64_t serial;

    arc4random_buf(&serial, sizeof serial);
    return serial >> 2 | UINT64_C(1) << 62;
}

static struct identity begin(const char *name, uint64_t serial)
{
    struct identity made = {pp_allocated(X509_new()), EVP_EC_gen("P-256")};
    X509 *certificate = made.certificate;

    must(made.key && X509_set_version(certificate, X509_VERSION_3) &&
         ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial) &&
         ASN1_TIME_set_string_X509(X509_getm_notBefore(certificate), BEGINNING) &&
         ASN1_TIME_set_string_X509(X509_getm_notAfter(certificate), NEVER) &&
         X509_NAME_add_entry_by_NID(X509_get_subject_name(certificate), NID_commonName,
                                    MBSTRING_ASC, (const unsigned char *)name, -1, -1, 0) &&
         X509_set_pubkey(certificate, made.key));
    return made;
}

static void extend(X509 *certificate, X509 *issuer, int kind, const char *value)
{
    X509V3_CTX context;

    X509V3_set_ctx(&context, issuer, certificate, NULL, NULL, 0);
    X509_EXTENSION *extension = X509V3_EXT_conf_nid(NULL, &context, kind, value);
    must(extension && X509_add_ext(certificate, extension, -1));
    X509_EXTENSION_free(extension);
}

static void sign(X509 *certificate, struct identity authority)
{
    must(X509_set_issuer_name(certificate, X509_get_subject_name(authority.certificate)));
    extend(certificate, authority.certificate, NID_subject_key_identifier, "hash");
    extend(certificate, authority.certificate, NID_authority_key_identifier, "keyid");
    must(X509_sign(certificate, authority.key, EVP_sha256()) > 0);
}

/* Each has a name of its own, since an old one and a new one may be trusted side by side. */
struct identity make_authority(void)
{
    uint64_t serial = random_serial();
    char name[64];

    snprintf(name, sizeof name, "Periplus authority %" PRIx64, serial);
    struct identity made = begin(name, serial);
    extend(made.certificate, made.certificate, NID_basic_constraints, "critical,CA:TRUE,pathlen:0");
    extend(made.certificate, made.certificate, NID_key_usage, "critical,keyCertSign,cRLSign");
    sign(made.certificate, made);
    return made;
}

bool holder_is_controller(const char *holder)
{
    return !strcmp(holder, CONTROLLER) || !strncmp(holder, CONTROLLER ".", strlen(CONTROLLER "."));
}

const char *holder_address(const char *holder)
{
    if (!holder_is_controller(holder))
        return holder;
    return strcmp(holder, CONTROLLER) ? holder + strlen(CONTROLLER ".") : NULL;
}

/* Open vSwitch checks no name, so only the stated use keeps a switch from posing as the controller.
 */
struct identity make_identity(struct identity authority, const char *holder)
{
    struct identity made = begin(holder, random_serial());
    bool is_switch = !holder_is_controller(holder);
    char address[32];

    extend(made.certificate, authority.certificate, NID_basic_constraints, "critical,CA:FALSE");
    extend(made.certificate, authority.certificate, NID_key_usage, "critical,digitalSignature");
    extend(made.certificate, authority.certificate, NID_ext_key_usage,
           is_switch ? "clientAuth" : "serverAuth");
    if (holder_address(holder)) {
        snprintf(address, sizeof address, "IP:%s", holder_address(holder));
        extend(made.certificate, authority.certificate, NID_subject_alt_name, address);
    }
    sign(made.certificate, authority);
    return made;
}

void identity_free(struct identity identity)
{
    X509_free(identity.certificate);
    EVP_PKEY_free(identity.key);
}

X509_CRL *make_revocations(struct identity authority)
{
    X509_CRL *list = pp_allocated(X509_CRL_new());

    must(X509_CRL_set_version(list, X509_CRL_VERSION_2) &&
         X509_CRL_set_issuer_name(list, X509_get_subject_name(authority.certificate)) &&
         X509_CRL_set1_lastUpdate(list, X509_get0_notBefore(authority.certificate)) &&
         X509_CRL_set1_nextUpdate(list, X509_get0_notAfter(authority.certificate)));
    revocations_add(list, NULL, authority);
    return list;
}

void revocations_add(X509_CRL *list, const X509 *certificate, struct identity authority)
{
    if (certificate) {
        X509_REVOKED *entry = pp_allocated(X509_REVOKED_new());
        ASN1_TIME *now = pp_allocated(X509_gmtime_adj(NULL, 0));
        must(X509_REVOKED_set_serialNumber(entry,
                                           (ASN1_INTEGER *)X509_get0_serialNumber(certificate)) &&
             X509_REVOKED_set_revocationDate(entry, now) && X509_CRL_add0_revoked(list, entry));
        ASN1_TIME_free(now);
    }
    must(X509_CRL_sort(list) && X509_CRL_sign(list, authority.key, EVP_sha256()) > 0);
}

bool revocations_hold(X509_CRL *list, const X509 *certificate)
{
    return X509_CRL_get0_by_serial(list, NULL, X509_get0_serialNumber(certificate)) != 0;
}
