/* TLS against scripted switches, and the authority. Real switches have their turn in network/tls.c.
 */
#include "peer.h"

#include "support/pki.h"

#include <periplus/memory.h>

#include <sys/stat.h>

#define FIRST "127.77.0.1"
#define SECOND "127.77.0.2"

static void start_with_tls(void)
{
    pki("init", "pki");
    pki("issue", "pki", FIRST, SECOND);
    start_on_loopback(tls_section("pki"));
}

static struct peer *join_as(int number, const char *holder)
{
    struct peer *peer = peer_connect(number);

    peer_secure(peer, holder);
    peer_handshake(peer);
    return peer;
}

TEST(without_tls_the_controller_warns_and_with_it_does_not)
{
    start_on_loopback("");
    await(strstr(controller_log(), "warning: there is no tls section"));
    struct peer *plain = peer_join(1);

    pki("init", "pki");
    ck_assert_int_eq(reload_on_loopback(tls_section("pki")).status, 0);
    peer_await_close(plain);
    ck_assert_uint_eq(occurrences(controller_log(), "no tls section"), 1);
}
END_TEST

static const struct {
    const char *holder, *complaint;
} impostors[] = {
    {NULL, "it has no certificate"},           {"other/" FIRST, "its certificate is not trusted"},
    {"revoked", "its certificate is revoked"}, {"pki/" SECOND, "its certificate is for " SECOND},
    {"pki/controller", "certificate purpose"},
};

/* Each claims the address of a managed switch that never answers, and so could be replaced. */
TEST_EACH(an_impostor_gets_neither_a_session_nor_a_database, PP_COUNT(impostors))
{
    start_with_tls();
    pki("init", "other");
    pki("issue", "other", FIRST);
    ck_assert(!rename("pki/" FIRST ".pem", "revoked.pem") &&
              !rename("pki/" FIRST ".key", "revoked.key"));
    pki("issue", "pki", FIRST);
    pki("revoke", "pki", "--old", FIRST);
    ck_assert_int_eq(ctl("reload").status, 0);
    struct peer *real = join_as(1, "pki/" FIRST);
    await(has_state(real, "managed"));

    struct peer *fakes[] = {peer_connect(1), peer_connect_database(1)};
    peer_secure(fakes[0], impostors[_i].holder);
    if (strstr(impostors[_i].complaint, "is for"))
        peer_handshake(fakes[0]);
    peer_secure(fakes[1], impostors[_i].holder);
    await(counter("core", "sessions-refused") == 1 && counter("core", "databases-refused") == 1);
    ck_assert_uint_eq(occurrences(controller_log(), impostors[_i].complaint), 2);
    assert_that(peer_answers(real) && number_at(switch_row(FIRST), "sessions") == 1);
}
END_TEST

TEST(plain_openflow_to_the_tls_port_is_named)
{
    start_with_tls();
    struct peer *peer = peer_connect(1);

    peer_send_bytes(peer, "\x04\x00\x00\x08\0\0\0\0", 8);
    peer_await_close(peer);
    assert_contains(controller_log(), "it speaks plain TCP, and this controller requires TLS");
}
END_TEST

TEST(a_revocation_ends_that_session_alone)
{
    start_with_tls();
    struct peer *peers[] = {join_as(1, "pki/" FIRST), join_as(2, "pki/" SECOND)};

    await(has_state(peers[0], "managed") && has_state(peers[1], "managed"));
    pki("revoke", "pki", SECOND);
    pki("issue", "pki", "controller");
    ck_assert_int_eq(ctl("reload").status, 0);
    peer_await_close(peers[1]);
    assert_contains(controller_log(), SECOND " is lost: its certificate is revoked");
    ck_assert(peer_answers(peers[0]));
}
END_TEST

TEST(two_authorities_are_trusted_while_one_replaces_the_other)
{
    start_with_tls();
    struct peer *old = join_as(1, "pki/" FIRST);

    pki("init", "new");
    pki("issue", "new", SECOND);
    write_file("pki/ca.pem", format("%s%s", read_file("pki/ca.pem"), read_file("new/ca.pem")));
    ck_assert_int_eq(ctl("reload").status, 0);
    struct peer *fresh = join_as(2, "new/" SECOND);
    ck_assert(peer_answers(old) && peer_answers(fresh));
    ck_assert_int_eq(reload_on_loopback(tls_section("new")).status, 0);
    peer_await_close(old);
    ck_assert(peer_answers(fresh));
}
END_TEST

static const struct {
    const char *file, *replacement, *complaint;
} mistakes[] = {
    {"pki/controller.key", "pki/" FIRST ".key", "is not the key of"},
    {"pki/controller.pem", "/dev/null", "cannot use pki/controller.pem as the certificate"},
    {"pki/ca.pem", "other/ca.pem", "is not from an authority in"},
    {"pki/crl.pem", "other/crl.pem", "is not signed by an authority"},
    {"pki/crl.pem", "/dev/null", "is no revocation list"},
};

TEST_EACH(wrong_files_are_named_and_the_running_ones_stay, PP_COUNT(mistakes))
{
    start_with_tls();
    pki("init", "other");
    write_file(mistakes[_i].file, read_file(mistakes[_i].replacement));
    const char *complaint = ctl("reload").err;

    assert_contains(complaint, CONTROLLER_CONFIG ":1: tls: ");
    assert_contains(complaint, mistakes[_i].complaint);
    ck_assert(peer_answers(join_as(1, "pki/" FIRST)));
}
END_TEST

TEST(files_that_windows_has_saved_work)
{
    start_with_tls();
    pki("revoke", "pki", SECOND);
    ck_assert_int_eq(
        run("sh", "-c", "sed -i '1s/^/\\xef\\xbb\\xbf/; s/$/\\r/' pki/*.pem pki/*.key").status, 0);
    ck_assert_str_eq(ctl("reload").err, "");
    ck_assert(peer_answers(join_as(1, "pki/" FIRST)));
    assert_contains(pki("list", "pki"), "revoked");
}
END_TEST

TEST(the_authority_keeps_its_keys_private_and_overwrites_no_authority)
{
    struct stat status;

    umask(0);
    pki("init", "pki");
    const char *key = read_file("pki/ca.key");
    ck_assert(!stat("pki/ca.key", &status) && (status.st_mode & 0777) == 0600);
    assert_contains(run_pki("init", "pki").err, "holds an authority already");
    ck_assert_str_eq(read_file("pki/ca.key"), key);
    ck_assert_int_eq(run_pki("issue", "pki", "../ca").status, 2);
    ck_assert_int_eq(run_pki("revoke", "pki", "controller").status, 2);
    assert_contains(run_pki("revoke", "pki", FIRST).err, "no certificate was issued");
    assert_contains(run_pki("issue", ".", FIRST).err, "that periplus-pki init made");
}
END_TEST

TEST(openssl_accepts_the_certificates_in_1970_and_each_for_its_own_use_only)
{
    pki("init", "pki");
    pki("issue", "pki", FIRST);
#define VERIFY(purpose, file)                                                                     \
    run("openssl", "verify", "-x509_strict", "-attime", "0", "-CAfile", "pki/ca.pem", "-CRLfile", \
        "pki/crl.pem", "-crl_check", "-purpose", purpose, file)
    const char *switches = "pki/" FIRST ".pem";
    ck_assert_str_eq(VERIFY("sslclient", switches).err, "");
    ck_assert_str_eq(VERIFY("sslserver", "pki/controller.pem").err, "");
    assert_contains(VERIFY("sslserver", switches).err, "certificate purpose");
}
END_TEST
