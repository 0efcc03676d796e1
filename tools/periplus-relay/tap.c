#include "tap.h"

#include <periplus/memory.h>
#include <periplus/packet.h>

#include <arpa/inet.h>
#include <errno.h>
#include <linux/if_ether.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sys/uio.h>
#include <unistd.h>

enum {
    ADDRESSES = 2 * ETH_ALEN,
    TAG = 4,
    LONGEST_FRAME = 65536 + ETH_HLEN,
    RECEIVE_BUFFER = 4 << 20,
};

static bool turn_on(int tap, int option)
{
    return !setsockopt(tap, SOL_PACKET, option, &(int){1}, sizeof(int));
}

int tap_open(const char *interface, struct error *error)
{
    struct sockaddr_ll at = {AF_PACKET, htons(ETH_P_ALL), (int)if_nametoindex(interface)};
    int tap = at.sll_ifindex ? socket(AF_PACKET, SOCK_RAW | SOCK_NONBLOCK, 0) : -1;

    if (tap >= 0 && turn_on(tap, PACKET_VNET_HDR) && turn_on(tap, PACKET_AUXDATA) &&
        turn_on(tap, PACKET_IGNORE_OUTGOING) &&
        !setsockopt(tap, SOL_SOCKET, SO_RCVBUFFORCE, &(int){RECEIVE_BUFFER}, sizeof(int)) &&
        !bind(tap, (struct sockaddr *)&at, sizeof at))
        return tap;
    error_set(error, "cannot open %s: %s", interface, strerror(errno));
    if (tap >= 0)
        close(tap);
    return -1;
}

/* Linux takes the tag off before a packet socket sees the frame. */
static void restore_tag(struct frame *frame, struct msghdr *message)
{
    const struct cmsghdr *control = CMSG_FIRSTHDR(message);
    struct tpacket_auxdata more = {0};

    if (control)
        memcpy(&more, CMSG_DATA(control), sizeof more);
    if (!(more.tp_status & TP_STATUS_VLAN_VALID))
        return;
    memmove(frame->bytes + ADDRESSES + TAG, frame->bytes + ADDRESSES, frame->length - ADDRESSES);
    pp_write(pp_write(frame->bytes + ADDRESSES, more.tp_vlan_tpid, 2), more.tp_vlan_tci, 2);
    frame->length += TAG;
    frame->offloads.csum_start += TAG;
}

struct frame *tap_receive(int tap)
{
    static uint8_t bytes[LONGEST_FRAME];
    struct virtio_net_hdr offloads;
    struct cmsghdr control[4];
    struct iovec parts[] = {{&offloads, sizeof offloads}, {bytes, sizeof bytes}};
    struct msghdr message = {.msg_iov = parts,
                             .msg_iovlen = 2,
                             .msg_control = control,
                             .msg_controllen = sizeof control};
    ssize_t length = recvmsg(tap, &message, 0) - (ssize_t)sizeof offloads;

    if (length < ETH_HLEN)
        return NULL;
    struct frame *frame = pp_allocate(1, sizeof *frame + (size_t)length + TAG);
    frame->offloads = offloads;
    frame->length = (size_t)length;
    memcpy(frame->bytes, bytes, frame->length);
    restore_tag(frame, &message);
    return frame;
}

void tap_send(int tap, struct frame *frame)
{
    struct iovec parts[] = {{&frame->offloads, sizeof frame->offloads},
                            {frame->bytes, frame->length}};

    (void)sendmsg(tap, &(struct msghdr){.msg_iov = parts, .msg_iovlen = 2}, 0);
}
