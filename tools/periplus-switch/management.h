/* OpenFlow to the local bridge, over its management socket. */
#ifndef SWITCH_MANAGEMENT_H
#define SWITCH_MANAGEMENT_H

#include "base/channel.h"
#include "openflow/decode.h"
#include "openflow/encode.h"

/* Sees each message. Returns false, with the error set, to give up. */
typedef bool message_handler(struct of_message message, void *context, struct error *error);

bool management_open(struct channel *channel, struct error *error);
/* Asks for the agent's copies of C-Advs, and for reports of removed flows. */
bool management_listen(struct channel *channel, struct error *error);

/* Sends the requests, which it frees, and handles messages until the switch has answered them all.
 * An OpenFlow error is a failure. `handler` may be NULL. */
bool management_ask(struct channel *channel, struct buffer *requests, message_handler *handler,
                    void *context, struct error *error);
/* Handles what arrives next. It is no failure if nothing does in time. */
bool management_poll(struct channel *channel, int timeout_ms, message_handler *handler,
                     void *context, struct error *error);

#endif
