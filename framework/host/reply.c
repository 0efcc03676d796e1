#include "host/reply.h"

#include "host/module.h"
#include "host/notes.h"

struct pp_reply {
    struct pp_module *self;
    struct asker *asker;
    json_t *value;
    PP_ARRAY(json_t *) open;
    struct error error;
    bool failed, deferred;
};

static PP_ARRAY(struct pp_reply *) owed; /* deferred, and their handlers have returned */

struct pp_reply *reply_begin(struct pp_module *self, struct asker *asker)
{
    return pp_duplicate(&(struct pp_reply){self, asker}, sizeof(struct pp_reply));
}

static json_t *finish(struct pp_reply *reply, struct error *error)
{
    json_t *result = reply->failed ? NULL : reply->value ? json_incref(reply->value) : json_null();

    *error = reply->error;
    while (reply->open.count)
        reply_close(reply);
    free(reply->open.items);
    json_decref(reply->value);
    free(reply);
    return result;
}

json_t *reply_collect(struct pp_reply *reply, struct error *error)
{
    if (!reply->deferred)
        return finish(reply, error);
    reply->asker->awaited = reply;
    pp_append(owed, reply);
    return NULL;
}

bool reply_defer(struct pp_reply *reply)
{
    reply->deferred |= reply->asker != NULL;
    return reply->deferred;
}

static void send_owed(size_t place)
{
    struct pp_reply *reply = owed.items[place];
    struct asker *asker = reply->asker;
    struct error error;
    json_t *result = finish(reply, &error);

    pp_remove_at(owed, place);
    if (!asker) {
        json_decref(result);
        return;
    }
    asker->awaited = NULL;
    asker->on_answer(asker, result, error.text);
}

/* If its handler is still running, it is collected like any other. */
void reply_send(struct pp_reply *reply)
{
    reply->deferred = false;
    for (size_t i = 0; i < owed.count; i++) {
        if (owed.items[i] == reply) {
            send_owed(i);
            return;
        }
    }
}

void reply_abandon(struct asker *asker)
{
    if (asker->awaited)
        asker->awaited->asker = NULL;
    asker->awaited = NULL;
}

void replies_release(struct pp_module *self)
{
    for (size_t i = owed.count; i-- > 0;) {
        if (owed.items[i]->self != self)
            continue;
        reply_error(owed.items[i], "module %s was unloaded before it answered",
                    module_of(self)->name);
        send_owed(i);
    }
}

static void put(struct pp_reply *reply, const char *key, json_t *value)
{
    json_t *parent = reply->open.count ? reply->open.items[reply->open.count - 1] : NULL;
    if (json_is_array(parent)) {
        json_array_append_new(parent, value);
    } else if (parent) {
        json_object_set_new(parent, key, value);
    } else {
        json_decref(reply->value);
        reply->value = value;
    }
}

static void open_container(struct pp_reply *reply, const char *key, json_t *container)
{
    put(reply, key, json_incref(container));
    pp_append(reply->open, container);
}

void reply_object(struct pp_reply *reply, const char *key)
{
    open_container(reply, key, json_object());
}

void reply_array(struct pp_reply *reply, const char *key)
{
    open_container(reply, key, json_array());
}

void reply_close(struct pp_reply *reply)
{
    if (reply->open.count)
        json_decref(reply->open.items[--reply->open.count]);
}

void reply_text(struct pp_reply *reply, const char *key, const char *text)
{
    put(reply, key, text ? json_safe_text(text) : json_null());
}

void reply_int(struct pp_reply *reply, const char *key, int64_t value)
{
    put(reply, key, json_integer(value));
}

void reply_bool(struct pp_reply *reply, const char *key, bool value)
{
    put(reply, key, json_boolean(value));
}

void reply_error(struct pp_reply *reply, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reply->error.text, sizeof reply->error.text, format, arguments);
    va_end(arguments);
    reply->failed = true;
}
