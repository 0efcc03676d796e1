#include "base/supervisor.h"

#include "base/text.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

static void tell(const char *message)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un to = {.sun_family = AF_UNIX};

    if (!path || !*path || strlen(path) >= sizeof to.sun_path)
        return;
    memcpy(to.sun_path, path, strlen(path) + 1);
    if (*path == '@')
        to.sun_path[0] = '\0'; /* an abstract socket */
    int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return;
    /* The manager may be busy for a moment, but must not be able to hang the program. */
    setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &(struct timeval){.tv_sec = 1}, sizeof(struct timeval));
    sendto(fd, message, strlen(message), MSG_NOSIGNAL, (struct sockaddr *)&to,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path)));
    close(fd);
}

bool supervisor_is_present(void)
{
    return getenv("NOTIFY_SOCKET") != NULL;
}

void supervisor_ready(void)
{
    tell("READY=1");
}

/* A line break in the text would begin another report. */
void supervisor_status(const char *text)
{
    char message[1024];

    snprintf(message, sizeof message, "STATUS=%s", text);
    text_sanitize(message);
    tell(message);
}

uint64_t supervisor_watchdog_ms(void)
{
    const char *limit = getenv("WATCHDOG_USEC");
    int64_t microseconds;

    return limit && text_to_int(limit, 3000, INT64_MAX, &microseconds)
               ? (uint64_t)microseconds / 3000
               : 0;
}

void supervisor_alive(void)
{
    if (supervisor_watchdog_ms())
        tell("WATCHDOG=1");
}
