#include "daemon/control.h"

#include "base/budget.h"
#include "base/channel.h"
#include "base/text.h"
#include "daemon/reload.h"
#include "daemon/stream.h"
#include "host/commands.h"
#include "host/complaint.h"
#include "host/journal.h"
#include "host/loader.h"
#include "host/switches.h"
#include "ovsdb/rpc.h"

enum {
    MAX_REQUEST = 1 << 16,
    MAX_ARGUMENTS = 32,
    ANSWER_LIMIT = 64 << 20,
};

#define TOO_LONG "the request is longer than 64 KB"

struct client {
    struct stream stream; /* first, so that a stream leads back here */
    struct asker asker;
    struct budget requests;
    uint32_t awaited_count;
    json_int_t followed; /* the last journal entry that it was sent; -1 unless it follows */
};

static PP_ARRAY(struct client *) waiting, following;
static PP_ARRAY(struct client *) resuming; /* a late answer has come, and more requests may wait */
static uint32_t client_count;

/* Takes over `message`. */
static void send_line(struct client *client, json_t *message)
{
    rpc_put_message(stream_output(&client->stream), message);
    buffer_bytes(stream_output(&client->stream), "\n", 1);
}

/* Takes over `result`. If it is NULL, the answer is the error. */
static void answer(struct client *client, json_t *result, const char *error)
{
    send_line(client, result ? json_pack("{s:o}", "result", result)
                             : json_pack("{s:o}", "error", json_safe_text(error)));
}

static void refuse(struct client *client, const char *why)
{
    complain(NULL, "requests-refused", "a client of the control socket is refused: %s", why);
    answer(client, NULL, why);
    stream_close(&client->stream);
}

static void on_late_answer(struct asker *asker, json_t *result, const char *error)
{
    struct client *client = (struct client *)((char *)asker - offsetof(struct client, asker));

    answer(client, result, error);
    pp_append(resuming, client);
}

static void run_command(struct client *client, const char *name, const char *const *arguments,
                        size_t count)
{
    struct error error;
    json_t *result = commands_ask(name, arguments, count, &client->asker, &error);

    if (client->asker.awaited)
        return;
    if (result || commands_exist(name))
        answer(client, result, error.text);
    else
        send_line(client, json_pack("{s:o, s:b}", "error", json_safe_text(error.text),
                                    "unknown_command", true));
}

static void begin_wait(struct client *client, const char *const *arguments, size_t count)
{
    int64_t wanted;
    if (count != 1 || !text_to_int(arguments[0], 0, UINT32_MAX, &wanted) || client->awaited_count) {
        answer(client, NULL,
               "wait takes one number, and a connection waits for one thing at a time");
        return;
    }
    client->awaited_count = (uint32_t)wanted;
    pp_append(waiting, client);
}

static void begin_following(struct client *client)
{
    if (client->followed >= 0)
        return;
    client->followed = 0;
    pp_append(following, client);
}

static void send_journal(struct client *client)
{
    if (client->followed == journal_last())
        return;
    answer(client, journal_since(client->followed), NULL);
    client->followed = journal_last();
}

static void run_reload(struct client *client, const char *const *arguments, size_t count)
{
    struct error error = {"reload takes at most a number of seconds, 1 to 86400, within which to "
                          "confirm, and then the word force"};
    bool force = count && !strcmp(arguments[count - 1], "force");
    int64_t confirm_s = 0;

    count -= force;
    bool done = (!count || (count == 1 && text_to_int(arguments[0], 1, 86400, &confirm_s))) &&
                reload((unsigned)confirm_s, force, &error);
    answer(
        client,
        done ? json_pack("{s:b, s:I}", "reloaded", true, "confirm_within_s", (json_int_t)confirm_s)
             : NULL,
        error.text);
}

static void run(struct client *client, const char *name, const char *const *arguments, size_t count)
{
    struct error error;
    if (!strcmp(name, "wait"))
        begin_wait(client, arguments, count);
    else if (!strcmp(name, "reload"))
        run_reload(client, arguments, count);
    else if (!strcmp(name, "confirm"))
        answer(client, reload_confirm(&error) ? json_pack("{s:b}", "confirmed", true) : NULL,
               error.text);
    else if (!strcmp(name, "follow"))
        begin_following(client);
    else
        run_command(client, name, arguments, count);
}

static void on_request(struct client *client, const uint8_t *line, size_t length)
{
    json_t *request = json_loadb((const char *)line, length, 0, NULL);
    const char *name = json_string_value(json_object_get(request, "command"));
    const json_t *list = json_object_get(request, "arguments");
    const char *arguments[MAX_ARGUMENTS];
    size_t count = 0;
    while (count < MAX_ARGUMENTS && json_is_string(json_array_get(list, count))) {
        arguments[count] = json_string_value(json_array_get(list, count));
        count++;
    }
    if (name && (!list || json_is_array(list)) && count == json_array_size(list))
        run(client, name, arguments, count);
    else
        answer(client, NULL,
               "a request is one line of JSON: {\"command\": NAME, \"arguments\": [TEXT, ...]}");
    json_decref(request);
}

/* Answers go in the order of their requests, so one that is late holds up the rest. */
static void on_input(struct stream *stream)
{
    struct client *client = (struct client *)stream;
    struct buffer *input = &stream->input;
    size_t done = 0;
    for (const uint8_t *end; !stream->closed && !client->asker.awaited &&
                             stream->output.length <= ANSWER_LIMIT &&
                             (end = memchr(input->data + done, '\n', input->length - done));) {
        size_t length = (size_t)(end - input->data) - done;
        if (length > MAX_REQUEST)
            refuse(client, TOO_LONG);
        else if (!budget_take(&client->requests, loader_config()->guards.limits.control_requests,
                              1000, monotonic_ms()))
            refuse(client, "it asks too often; see the limit control-requests");
        else
            on_request(client, input->data + done, length);
        done = (size_t)(end - input->data) + 1;
    }
    buffer_drop_front(input, done);
    if (!stream->closed && !client->asker.awaited && input->length > MAX_REQUEST)
        refuse(client, TOO_LONG);
}

void control_answer_waiting(void)
{
    while (resuming.count) {
        struct stream *stream = &resuming.items[--resuming.count]->stream;
        if (stream->input.length)
            on_input(stream);
    }
    for (size_t i = 0; i < following.count; i++)
        send_journal(following.items[i]);
    for (size_t i = waiting.count; i-- > 0;) {
        struct client *client = waiting.items[i];
        if (switches_managed_count() < client->awaited_count)
            continue;
        answer(client, json_pack("{s:i}", "managed", switches_managed_count()), NULL);
        client->awaited_count = 0;
        pp_remove_at(waiting, i);
    }
}

static void on_failure(struct stream *stream, const char *why)
{
    (void)why;
    stream_close(stream);
}

static void on_refusal(struct stream *stream, const char *why)
{
    refuse((struct client *)stream, why);
}

static void release(struct stream *stream)
{
    for (size_t i = waiting.count; i-- > 0;)
        if (&waiting.items[i]->stream == stream)
            pp_remove_at(waiting, i);
    for (size_t i = following.count; i-- > 0;)
        if (&following.items[i]->stream == stream)
            pp_remove_at(following, i);
    for (size_t i = resuming.count; i-- > 0;)
        if (&resuming.items[i]->stream == stream)
            pp_remove_at(resuming, i);
    reply_abandon(&((struct client *)stream)->asker);
    client_count--;
    free(stream);
}

void control_accept(int fd, struct peer peer)
{
    static const struct stream_owner owner = {on_input, on_failure, on_refusal, release};
    struct client *client = pp_allocate(1, sizeof *client);
    (void)peer;
    client->followed = -1;
    client->asker.on_answer = on_late_answer;
    stream_open(&client->stream, fd, &owner, ANSWER_LIMIT);
    if (++client_count > loader_config()->guards.limits.control_clients)
        refuse(client, "there are too many clients; see the limit control-clients");
}
