/* The answer that a module writes to a command: at once, or later if the asker can wait. */
#ifndef HOST_REPLY_H
#define HOST_REPLY_H

#include "base/log.h"

#include <jansson.h>

/* Someone who can wait for an answer. It starts zeroed but for on_answer. */
struct asker {
    /* Takes over `result`. If that is NULL, the command has failed. */
    void (*on_answer)(struct asker *asker, json_t *result, const char *error);
    struct pp_reply *awaited; /* or NULL */
};

/* `asker` is NULL if the answer cannot wait. */
struct pp_reply *reply_begin(struct pp_module *self, struct asker *asker);
/* Call it when the handler returns. NULL if the command has failed, or the asker must wait. */
json_t *reply_collect(struct pp_reply *reply, struct error *error);
/* The asker has gone. */
void reply_abandon(struct asker *asker);
/* Fails the answers that a module still owes. */
void replies_release(struct pp_module *self);

void reply_object(struct pp_reply *reply, const char *key);
void reply_array(struct pp_reply *reply, const char *key);
void reply_close(struct pp_reply *reply);
void reply_text(struct pp_reply *reply, const char *key, const char *text);
void reply_int(struct pp_reply *reply, const char *key, int64_t value);
void reply_bool(struct pp_reply *reply, const char *key, bool value);
void reply_error(struct pp_reply *reply, const char *format, ...) PRINTF_LIKE(2);
bool reply_defer(struct pp_reply *reply);
void reply_send(struct pp_reply *reply);

#endif
