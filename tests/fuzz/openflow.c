/* OpenFlow from a switch. The first byte says who sends, and the second in what pieces. */
#include "daemon/session.h"
#include "stage.h"

enum {
    AFTER_HANDSHAKE = 1,
    AS_ROOT = 2,
};

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    if (length < 2)
        return 0;
    stage_begin();
    int fd = bytes[0] & AFTER_HANDSHAKE
                 ? stage_join(NEWCOMER)
                 : stage_connect(session_accept, bytes[0] & AS_ROOT ? ANYCAST : NEWCOMER);
    stage_send(fd, bytes + 2, length - 2, bytes[1]);
    stage_end();
    return 0;
}
