#include "support/supervisor.h"

#include "support/process.h"

#include <stdlib.h>
#include <sys/socket.h>

int supervisor_listen(void)
{
    struct sockaddr_un at;
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);

    ck_assert(channel_address(scratch_path("notify"), &at, &(struct error){""}));
    ck_assert_int_eq(bind(fd, (struct sockaddr *)&at, sizeof at), 0);
    setenv("NOTIFY_SOCKET", at.sun_path, 1);
    setenv("WATCHDOG_USEC", "1000000", 1);
    return fd;
}

const char *supervisor_heard(int socket)
{
    static const char *heard = "";
    char report[2048];

    for (ssize_t length; (length = recv(socket, report, sizeof report, 0)) > 0;)
        heard = format("%s%.*s\n", heard, (int)length, report);
    return heard;
}
