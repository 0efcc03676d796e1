/* HTTP, by libmicrohttpd on the host's loop. */
#ifndef WEB_SERVER_H
#define WEB_SERVER_H

#include "state.h"

/* In place of any that is open, which on failure is opened again. Logs why it fails. */
bool server_open(struct pp_module *self);
void server_close(struct pp_module *self);

#endif
