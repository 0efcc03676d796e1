/* The flows that run a packed graph. They are the same in every switch. */
#ifndef GRAPH_ROUTING_INTERPRETER_H
#define GRAPH_ROUTING_INTERPRETER_H

#include <periplus/module.h>

pp_ticket interpreter_declare(struct pp_module *self, pp_switch_id sw);

#endif
