#include "daemon/database.h"

#include "daemon/gate.h"
#include "host/complaint.h"
#include "host/loader.h"
#include "host/patches.h"
#include "host/settings.h"
#include "host/switches.h"
#include "ovsdb/rpc.h"

#include <periplus/packet.h>

#include <unistd.h>

enum {
    MONITOR_ID = 1,
    TRANSACTION_ID = 2,
    CANCEL_ID = 3,
    STRANGER_LIMIT = 1 << 16,
    MESSAGE_LIMIT = 4 << 20,
};

/* ovsdb-server sends an echo after five idle seconds. */
static const double SILENCE_S = 30;
static const double RETRY_S = 5;
/* Of session-timeout-s. The first answer holds the whole table, and may cross a slow link. */
static const double ANSWER_TIMEOUTS = 3;

struct database {
    struct stream stream; /* first, so that a stream leads back here */
    struct rpc_reader reader;
    uint32_t address;
    pp_switch_id sw; /* 0 until the switch has an OpenFlow session */
    bool busy;
    unsigned monitors_awaited; /* until they are answered, updates may lack columns */
    ev_timer silence, retry, answer;
};

static PP_ARRAY(struct database *) by_switch;
static PP_ARRAY(struct database *) unpaired;

static void detach(struct database *database)
{
    if (database->sw) {
        by_switch.items[database->sw] = NULL;
        settings_disconnect(database->sw);
        database->sw = 0;
    }
    for (size_t i = unpaired.count; i-- > 0;)
        if (unpaired.items[i] == database)
            pp_remove_at(unpaired, i);
    ev_timer_stop(EV_DEFAULT, &database->silence);
    ev_timer_stop(EV_DEFAULT, &database->retry);
    ev_timer_stop(EV_DEFAULT, &database->answer);
}

static void end(struct database *database)
{
    detach(database);
    stream_abort(&database->stream);
}

static void on_failure(struct stream *stream, const char *why)
{
    struct database *database = (struct database *)stream;
    log_debug("the database of %s is lost: %s", switches_title(database->address), why);
    end(database);
}

static void on_refusal(struct stream *stream, const char *why)
{
    struct database *database = (struct database *)stream;

    complain(NULL, "databases-refused", "the database connection from %s is ended: %s",
             switches_title(database->address), why);
    end(database);
}

/* A server that only echoes is not silent, so each request has a deadline of its own. */
static void await_answer(struct database *database)
{
    database->answer.repeat = ANSWER_TIMEOUTS * (double)loader_config()->session_timeout_ms / 1000;
    ev_timer_again(EV_DEFAULT, &database->answer);
}

static void on_answer_due(struct ev_loop *loop, ev_timer *timer, int events)
{
    struct database *database = timer->data;

    (void)events;
    if (database->monitors_awaited || (database->busy && !ev_is_active(&database->retry)))
        on_refusal(&database->stream, "it has left a request unanswered; it must connect again");
    else
        ev_timer_stop(loop, timer);
}

void database_run(pp_switch_id sw)
{
    struct database *database = sw < by_switch.count ? by_switch.items[sw] : NULL;
    json_t *operations = database && !database->busy ? settings_take_change(sw) : NULL;
    if (!operations)
        return;
    json_array_insert_new(operations, 0, json_string(OVSDB_DATABASE));
    rpc_put_request(stream_output(&database->stream), "transact", operations, TRANSACTION_ID);
    database->busy = true;
    await_answer(database);
}

static void on_retry(struct ev_loop *loop, ev_timer *timer, int events)
{
    struct database *database = timer->data;
    (void)loop, (void)events;
    database->busy = false;
    database_run(database->sw);
}

/* The server reports a transaction's changes before it answers it, so by now any difference that
 * remains is a new one. */
static void on_transaction_reply(struct database *database, const json_t *reply)
{
    struct error error;
    if (rpc_check_reply(reply, &error)) {
        on_retry(EV_DEFAULT, &database->retry, 0);
        return;
    }
    complain(NULL, "settings-rejected", "%s rejected a change of settings: %s",
             switches_title(database->address), error.text);
    ev_timer_stop(EV_DEFAULT, &database->retry);
    ev_timer_set(&database->retry, RETRY_S, 0);
    ev_timer_start(EV_DEFAULT, &database->retry);
}

static bool on_message(struct database *database, const json_t *message, struct error *error)
{
    json_int_t id = json_integer_value(json_object_get(message, "id"));
    const json_t *tables = json_array_get(json_object_get(message, "params"), 1);
    if (rpc_answer_echo(stream_output(&database->stream), message) || !database->sw)
        return true;
    if (id == TRANSACTION_ID) {
        on_transaction_reply(database, message);
        return true;
    }
    if (id == MONITOR_ID && database->monitors_awaited) {
        database->monitors_awaited--;
        if (!rpc_check_reply(message, error))
            return false;
        tables = json_object_get(message, "result");
    }
    return !tables || database->monitors_awaited ||
           (patches_observe(database->sw, json_object_get(tables, "Port"), error) &&
            settings_observe(database->sw, json_object_get(tables, "Interface"), error));
}

static void on_input(struct stream *stream)
{
    struct database *database = (struct database *)stream;
    struct error error;
    ev_timer_again(EV_DEFAULT, &database->silence);
    for (bool more = true; more;) {
        json_t *message;
        bool valid = rpc_next(&database->reader, &stream->input, &message, &error) &&
                     (!message || on_message(database, message, &error));
        more = valid && message;
        json_decref(message);
        if (!valid)
            on_refusal(stream, error.text);
    }
}

static void on_silence(struct ev_loop *loop, ev_timer *timer, int events)
{
    (void)loop, (void)events;
    on_failure(timer->data, "it is silent");
}

static void release(struct stream *stream)
{
    struct database *database = (struct database *)stream;

    detach(database);
    gate_leave(stream);
    free(database);
}

void database_accept(int fd, struct peer peer)
{
    static const struct stream_owner owner = {on_input, on_failure, on_refusal, release};
    if (!gate_admits(peer.address, "databases-refused")) {
        close(fd);
        return;
    }
    struct database *database = pp_allocate(1, sizeof *database);
    stream_open(&database->stream, fd, &owner, STRANGER_LIMIT);
    gate_enter(&database->stream, peer.address);
    database->address = peer.address;
    ev_timer_init(&database->silence, on_silence, 0, SILENCE_S);
    ev_init(&database->retry, on_retry);
    ev_init(&database->answer, on_answer_due);
    /* Below the sockets, so that an answer that has arrived is read before its time runs out. */
    ev_set_priority(&database->answer, EV_MINPRI);
    database->silence.data = database->retry.data = database->answer.data = database;
    ev_timer_again(EV_DEFAULT, &database->silence);
    pp_append(unpaired, database);
}

static json_t *monitored_columns;

static void monitor(struct database *database)
{
    if (!monitored_columns)
        monitored_columns = settings_columns();
    database->monitors_awaited++;
    await_answer(database);
    rpc_put_request(stream_output(&database->stream), "monitor",
                    json_pack("[s, n, {s:{s:O}, s:{s:[s]}}]", OVSDB_DATABASE, "Interface",
                              "columns", monitored_columns, "Port", "columns", "name"),
                    MONITOR_ID);
}

/* Ends the connection if not. */
static bool speaks_for(struct database *database, pp_switch_id sw)
{
    struct error why;
    bool authorised = gate_authorises(&database->stream, switches_get(sw)->view.address, &why);

    if (!authorised)
        on_refusal(&database->stream, why.text);
    return authorised;
}

void databases_review(void)
{
    json_t *columns = settings_columns();
    bool same = json_equal(columns, monitored_columns);
    json_decref(monitored_columns);
    monitored_columns = columns;
    for (pp_switch_id sw = 1; sw < by_switch.count; sw++) {
        struct database *database = by_switch.items[sw];
        if (database && speaks_for(database, sw) && !same) {
            settings_disconnect(sw);
            rpc_put_request(stream_output(&database->stream), "monitor_cancel", json_pack("[n]"),
                            CANCEL_ID);
            monitor(database);
        }
        database_run(sw);
    }
}

static void pair(struct database *database, pp_switch_id sw)
{
    struct database *earlier = *pp_item(by_switch, sw);
    if (earlier)
        end(earlier);
    by_switch.items[sw] = database;
    database->sw = sw;
    database->stream.limit = MESSAGE_LIMIT;
    gate_leave(&database->stream);
    monitor(database);
}

static pp_switch_id switch_at(uint32_t address)
{
    if (address == loader_config()->site.address)
        return switches_root();
    const struct switch_record *record = switches_find(address);
    return record ? record->view.id : 0;
}

void databases_pair(void)
{
    for (size_t i = 0; i < unpaired.count;) {
        struct database *database = unpaired.items[i];
        pp_switch_id sw = switch_at(database->address);
        if (!switches_connected(sw) || !stream_is_ready(&database->stream)) {
            i++;
            continue;
        }
        pp_remove_at(unpaired, i);
        if (speaks_for(database, sw))
            pair(database, sw);
    }
}
