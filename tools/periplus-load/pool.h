/* All the played switches, served by one loop. */
#ifndef LOAD_POOL_H
#define LOAD_POOL_H

#include "actor.h"

/* Switch N has the address of the controller's /16, plus 256 and N. */
uint32_t pool_address(struct target target, uint32_t number);

void pool_connect(struct actor *actor, uint32_t from, struct target target);
/* The actor has something to send, by the end of this turn. */
void pool_will_send(struct actor *actor);
/* Sends what is due, and then waits a millisecond at most for messages. */
void pool_turn(message_handler *handler);

#endif
