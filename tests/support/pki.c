#include "support/pki.h"

char *pki_output(struct outcome outcome)
{
    ck_assert_msg(!outcome.status, "periplus-pki: %s", outcome.err);
    return outcome.out;
}

char *tls_section(const char *directory)
{
    return format(
        "tls { ca = %s/ca.pem  certificate = %s/controller.pem  key = %s/controller.key }\n",
        directory, directory, directory);
}
