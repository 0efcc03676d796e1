/* web: a live map at /, and Prometheus metrics at /metrics. It changes nothing.
 *
 * The server runs inside the controller's loop (server.c). The page is built into the module, and
 * draws what it reads from /api/, which gives the JSON of a few periplusctl commands. The metrics
 * come from the same commands, and from events that this module times itself (metrics.c). */
#include "metrics.h"
#include "server.h"

static bool start(struct pp_module *self)
{
    metrics_start(self);
    return server_open(self);
}

static void stop(struct pp_module *self)
{
    struct web *web = self->state;
    server_close(self);
    free(web->connected_ms.items);
    free(web->failures.items);
}

static const struct pp_option options[] = {
    {"listen", PP_OPTION_ENDPOINT, .default_text = "127.0.0.1:8653"},
    {0},
};

PP_MODULE(.name = "web", .summary = "Serves a live map and metrics", .options = options,
          .state_size = sizeof(struct web), .start = start, .try_reconfigure = server_open,
          .stop = stop);
