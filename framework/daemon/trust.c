#include "daemon/trust.h"

#include "base/product.h"

#include <errno.h>
#include <openssl/err.h>
#include <unistd.h>

static SSL_CTX *current;

/* An authority need have no list, and a list's dates must never strand a switch. */
static int forgive_lists(int valid, X509_STORE_CTX *check)
{
    int fault = X509_STORE_CTX_get_error(check);

    if (fault != X509_V_ERR_UNABLE_TO_GET_CRL && fault != X509_V_ERR_CRL_HAS_EXPIRED &&
        fault != X509_V_ERR_CRL_NOT_YET_VALID)
        return valid;
    X509_STORE_CTX_set_error(check, X509_V_OK);
    return 1;
}

static bool is_signed_by_one_of(X509_CRL *list, X509_STORE *store)
{
    STACK_OF(X509) *authorities = X509_STORE_get1_all_certs(store);
    bool found = false;

    for (int i = 0; i < sk_X509_num(authorities); i++)
        found |= X509_CRL_verify(list, X509_get0_pubkey(sk_X509_value(authorities, i))) == 1;
    sk_X509_pop_free(authorities, X509_free);
    return found;
}

/* A list that is skipped would let a revoked switch in, so any doubt is an error. */
static bool add_revocations(X509_STORE *store, const char *path, struct error *error)
{
    FILE *file = fopen(path, "re");
    size_t count = 0;
    bool ours = true;

    if (!file)
        return failure(error, "cannot open %s: %s; make it readable", path, strerror(errno));
    for (X509_CRL *list; ours && (list = PEM_read_X509_CRL(file, NULL, NULL, NULL)); count++) {
        ours = is_signed_by_one_of(list, store) && X509_STORE_add_crl(store, list);
        X509_CRL_free(list);
        ERR_clear_error();
    }
    bool whole = count && ERR_GET_REASON(ERR_peek_last_error()) == PEM_R_NO_START_LINE;
    ERR_clear_error();
    fclose(file);
    if (!ours)
        return failure(
            error, "%s is not signed by an authority in ca; use the one that goes with it", path);
    return whole ||
           failure(error,
                   "%s is no revocation list, or is damaged; copy it from the authority again",
                   path);
}

/* The one that is named, or else the one beside the authority's certificate, if there is one. */
static bool read_revocations(SSL_CTX *trust, const struct tls_files *files, struct error *error)
{
    X509_STORE *store = SSL_CTX_get_cert_store(trust);

    X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK);
    X509_STORE_set_verify_cb(store, forgive_lists);
    if (files->crl)
        return add_revocations(store, files->crl, error);
    char *beside = path_beside(files->ca, REVOCATIONS_FILE);
    bool read = access(beside, F_OK) || add_revocations(store, beside, error);
    free(beside);
    return read;
}

/* No session is resumed, so that each is held against the revocations as they are now. */
static void require_certificates(SSL_CTX *trust)
{
    SSL_CTX_set_min_proto_version(trust, TLS1_2_VERSION);
    SSL_CTX_set_verify(trust, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, NULL);
    SSL_CTX_set_options(trust, SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
    SSL_CTX_set_session_cache_mode(trust, SSL_SESS_CACHE_OFF);
    SSL_CTX_set_num_tickets(trust, 0);
    SSL_CTX_set_mode(trust, SSL_MODE_RELEASE_BUFFERS | SSL_MODE_NO_AUTO_CHAIN);
}

bool trust_read(const struct config *config, SSL_CTX **trust, struct error *error)
{
    const struct tls_files *files = &config->guards.tls;

    *trust = NULL;
    if (!files->ca)
        return true;
    SSL_CTX *read =
        credentials_load(files->ca, files->certificate, files->key, TLS_CONTROLLER, error);
    if (!read || !read_revocations(read, files, error)) {
        SSL_CTX_free(read);
        return failure_at(error, files->place, "tls: %s", error->text);
    }
    require_certificates(read);
    *trust = read;
    return true;
}

void trust_adopt(SSL_CTX *trust)
{
    SSL_CTX_free(current);
    current = trust;
}

SSL_CTX *trust_current(void)
{
    return current;
}
