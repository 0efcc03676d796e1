#include "pool.h"

#include <periplus/memory.h>

#include <errno.h>
#include <sys/epoll.h>

static int watched;
static PP_ARRAY(struct actor *) senders;

uint32_t pool_address(struct target target, uint32_t number)
{
    return (target.address & 0xffff0000) + 256 + number;
}

void pool_connect(struct actor *actor, uint32_t from, struct target target)
{
    watched = watched ? watched : epoll_create1(EPOLL_CLOEXEC);
    actor_connect(actor, from, target);
    if (epoll_ctl(watched, EPOLL_CTL_ADD, actor->fd, &(struct epoll_event){EPOLLIN, {actor}}))
        give_up("cannot watch a connection: %s", strerror(errno));
    pool_will_send(actor);
}

void pool_will_send(struct actor *actor)
{
    pp_append(senders, actor);
}

static void send_all(void)
{
    for (size_t i = 0; i < senders.count; i++)
        while (senders.items[i]->output.length)
            actor_flush(senders.items[i]);
    senders.count = 0;
}

void pool_turn(message_handler *handler)
{
    struct epoll_event ready[256];

    send_all();
    for (int i = 0, count = epoll_wait(watched, ready, PP_COUNT(ready), 1); i < count; i++) {
        actor_receive(ready[i].data.ptr, handler);
        pool_will_send(ready[i].data.ptr);
    }
}
