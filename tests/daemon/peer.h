/* A scripted OpenFlow switch, on loopback in a namespace of the test's own. */
#ifndef DAEMON_PEER_H
#define DAEMON_PEER_H

#include "openflow/decode.h"
#include "openflow/encode.h"
#include "support/controller.h"
#include "support/suite.h"

#include <openssl/ssl.h>

struct peer {
    struct channel channel;
    const char *address;
    uint64_t dpid;
    bool bytewise;      /* sends a byte at a time */
    uint32_t late_port; /* is reported in the midst of the handshake */
    size_t consumed;
    SSL *tls;
};

/* Starts a controller at 127.77.255.254, with the fixtures on its module path. */
void start_on_loopback(const char *modules);
void write_for_loopback(const char *modules);
struct outcome reload_on_loopback(const char *modules);

/* Switch N connects from 127.77.0.N. */
struct peer *peer_connect(int number);
struct peer *peer_connect_database(int number);

/* Goes on under TLS, with HOLDER.pem and HOLDER.key, or for NULL with no certificate. */
void peer_secure(struct peer *peer, const char *holder);
/* Frees the messages. */
void peer_send(struct peer *peer, struct buffer *messages);
void peer_send_bytes(struct peer *peer, const void *bytes, size_t length);
/* Skips other messages, answering echoes. The result lasts until the next call. */
struct of_message peer_expect(struct peer *peer, enum of_type type);
/* Answers the handshake as a switch with two ports and no flows. */
void peer_handshake(struct peer *peer);
struct peer *peer_join(int number);
/* Accepts one bundle, and says how many flows it changed. */
int peer_accept_bundle(struct peer *peer);
bool peer_answers(struct peer *peer);
/* Fails the test unless the controller hangs up. */
void peer_await_close(struct peer *peer);
/* The same, but it answers echoes meanwhile. */
void peer_echo_until_closed(struct peer *peer);
void peer_send_packet_ins(struct peer *peer, uint32_t port, int count);
/* Sends a port status: this port is new. */
void peer_report_port(struct peer *peer, uint32_t number);

bool has_state(const struct peer *peer, const char *state);

#endif
