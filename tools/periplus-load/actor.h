/* One played switch: its connection, and the answers that any OpenFlow 1.3 controller expects. */
#ifndef LOAD_ACTOR_H
#define LOAD_ACTOR_H

#include "base/buffer.h"
#include "openflow/decode.h"

struct actor {
    int fd; /* 0 until it connects */
    uint32_t address;
    uint16_t tcp_port, port_count;
    uint32_t flow_count;
    struct buffer input, output;
};

struct target {
    uint32_t address;
    uint16_t port;
};

typedef void message_handler(struct actor *actor, struct of_message message);

/* These end the program if the connection fails. */

/* `from` is the source address, which for a root is the controller's. */
void actor_connect(struct actor *actor, uint32_t from, struct target target);
/* Reads once, answers what is routine, and hands every message on. */
void actor_receive(struct actor *actor, message_handler *handler);
void actor_flush(struct actor *actor);

void actor_put_packet_in(struct actor *actor, uint16_t port, const void *frame, size_t length);
void actor_put_port_status(struct actor *actor, uint16_t port, bool up);
uint64_t actor_port_mac(const struct actor *actor, uint16_t port);

double seconds_now(void);
_Noreturn void give_up(const char *format, ...) PRINTF_LIKE(1);

#endif
