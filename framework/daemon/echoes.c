#include "daemon/echoes.h"

#include "base/channel.h"

#include <sys/epoll.h>

enum {
    LOOK_EVERY_MS = 5,
    BATCH = 256,
};

/* Edge-triggered, beside the loop's own. If it cannot be had, echoes wait for their turn. */
static int watched = -1;
static uint64_t looked_ms;

void echoes_start(void)
{
    watched = epoll_create1(EPOLL_CLOEXEC);
}

void echoes_watch(struct session *session)
{
    epoll_ctl(watched, EPOLL_CTL_ADD, session->stream.reader.fd,
              &(struct epoll_event){EPOLLIN | EPOLLET, {session}});
}

void echoes_forget(struct session *session)
{
    epoll_ctl(watched, EPOLL_CTL_DEL, session->stream.reader.fd, NULL);
}

static void answer(struct session *session, struct of_message request)
{
    of_put_plain(session_output(session), OF_ECHO_REPLY, request.xid, request.body.at,
                 request.body.left);
    session->echo_unsent = true;
}

void echoes_on_request(struct session *session, struct of_message request)
{
    if (session->echoes_ahead)
        session->echoes_ahead--;
    else
        answer(session, request);
}

void echoes_send(struct session *session)
{
    if (session->echo_unsent)
        stream_send_early(&session->stream);
    session->echo_unsent = false;
}

static void read_ahead(struct session *session)
{
    if (!stream_read_ahead(&session->stream))
        return;
    struct pp_cursor rest =
        pp_cursor_over(session->stream.input.data, session->stream.input.length);
    struct of_message message;
    size_t requests = 0;

    while (of_next_message(&rest, &message) == OF_FRAME_WHOLE && message.version == OF_VERSION)
        if (message.type == OF_ECHO_REQUEST && ++requests > session->echoes_ahead)
            answer(session, message);
    session->echoes_ahead = requests;
    session->heard_ms = monotonic_ms();
    echoes_send(session);
}

void echoes_begin_turn(void)
{
    looked_ms = monotonic_ms();
}

/* A batch that is not full has emptied the list. Each session is in it at most once at a time. */
void echoes_answer_overdue(void)
{
    struct epoll_event ready[BATCH];
    int count = BATCH;

    if (watched < 0 || monotonic_ms() - looked_ms < LOOK_EVERY_MS)
        return;
    for (size_t batches = switches_count() / BATCH + 1; batches && count == BATCH; batches--) {
        count = epoll_wait(watched, ready, BATCH, 0);
        for (int i = 0; i < count; i++)
            if (ready[i].events == EPOLLIN)
                read_ahead(ready[i].data.ptr);
    }
    looked_ms = monotonic_ms();
}
