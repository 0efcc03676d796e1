/* One question to the controller, and its answer: a line of JSON each. */
#ifndef CTL_REQUEST_H
#define CTL_REQUEST_H

#include "base/log.h"

#include <jansson.h>

struct request {
    const char *socket, *command;
    char **arguments;
    size_t argument_count;
    char *confirm_s; /* NULL unless --confirm was given */
    bool follow, force;
    int timeout_ms; /* negative for no limit */
};

/* Exits if the arguments do not suit a command that this program knows. */
void request_check_usage(const struct request *request);
/* The result, which the caller owns, or NULL. Exits if the controller knows no such command. */
json_t *request_send(const struct request *request, struct error *error);
/* The two halves of that. The first returns the whole answer; on failure, errno says why. The
 * second takes over the answer, which may be NULL. */
json_t *request_exchange(const struct request *request, int timeout_ms, struct error *error);
json_t *request_result(json_t *answer, struct error *error);
/* Hands over each batch of events as it comes. It returns only on failure. */
void request_follow(const struct request *request, void (*print)(const json_t *events),
                    struct error *error);

#endif
