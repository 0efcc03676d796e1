/* Frames to and from one interface, whole: with their VLAN tags, and with what the sender has left
 * for a card to finish. */
#ifndef RELAY_TAP_H
#define RELAY_TAP_H

#include "base/log.h"

#include <linux/virtio_net.h>
#include <sys/queue.h>

struct frame {
    STAILQ_ENTRY(frame) queue;
    double due_ms;
    struct virtio_net_hdr offloads;
    size_t length;
    uint8_t bytes[];
};

/* A descriptor, or -1. */
int tap_open(const char *interface, struct error *error);
/* The caller frees it. NULL if none is waiting. */
struct frame *tap_receive(int tap);
/* A frame that the interface does not take is lost, as it would be on a wire. */
void tap_send(int tap, struct frame *frame);

#endif
