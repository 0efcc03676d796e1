#include "management.h"

#include "database.h"
#include "plan.h"

#include <periplus/pipeline.h>

#include <errno.h>

static bool send_and_free(struct channel *channel, struct buffer *messages, struct error *error)
{
    bool sent = channel_send(channel, messages->data, messages->length, error);
    buffer_free(messages);
    return sent;
}

bool management_open(struct channel *channel, struct error *error)
{
    struct buffer hello = {0};
    if (!ovs_connect(channel, BRIDGE ".mgmt", "ovs-vswitchd", error))
        return false;
    of_put_hello(&hello);
    if (management_ask(channel, &hello, NULL, NULL, error))
        return true;
    channel_close(channel);
    return false;
}

bool management_listen(struct channel *channel, struct error *error)
{
    struct buffer request = {0};
    of_put_listen(&request, PP_AGENT_ID);
    return management_ask(channel, &request, NULL, NULL, error);
}

/* Deals with the messages that mean the same whatever was asked. */
static bool handle_common(struct channel *channel, struct of_message message, struct error *error)
{
    struct buffer reply = {0};
    struct error cause = {"an error that cannot be read"};
    if (message.type == OF_ERROR) {
        (void)of_read_error(message.body, &cause);
        return failure(error,
                       "ovs-vswitchd refused a request: %s; Periplus needs Open vSwitch with NSH",
                       cause.text);
    }
    if (message.type == OF_ECHO_REQUEST)
        of_put_plain(&reply, OF_ECHO_REPLY, message.xid, message.body.at, message.body.left);
    return send_and_free(channel, &reply, error);
}

static bool handle_input(struct channel *channel, message_handler *handler, void *context,
                         bool *barrier, struct error *error)
{
    struct pp_cursor rest = pp_cursor_over(channel->input.data, channel->input.length);
    struct of_message message;
    enum of_framing framing;
    while ((framing = of_next_message(&rest, &message)) == OF_FRAME_WHOLE) {
        *barrier |= message.type == OF_BARRIER_REPLY;
        if (!handle_common(channel, message, error) ||
            (handler && !handler(message, context, error)))
            return false;
    }
    buffer_drop_front(&channel->input, channel->input.length - rest.left);
    return framing == OF_FRAME_PARTIAL || failure(error, "ovs-vswitchd sent a malformed message");
}

bool management_ask(struct channel *channel, struct buffer *requests, message_handler *handler,
                    void *context, struct error *error)
{
    of_put_plain(requests, OF_BARRIER_REQUEST, 0, NULL, 0);
    bool working = send_and_free(channel, requests, error);
    for (bool answered = false; working && !answered;)
        working = channel_receive(channel, OVS_PATIENCE_MS, error) &&
                  handle_input(channel, handler, context, &answered, error);
    return working;
}

bool management_poll(struct channel *channel, int timeout_ms, message_handler *handler,
                     void *context, struct error *error)
{
    bool barrier = false;
    if (!channel_receive(channel, timeout_ms, error))
        return errno == ETIMEDOUT;
    return handle_input(channel, handler, context, &barrier, error);
}
