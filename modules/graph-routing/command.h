/* `periplusctl route ADDRESS` and `periplusctl protection`. */
#ifndef GRAPH_ROUTING_COMMAND_H
#define GRAPH_ROUTING_COMMAND_H

#include <periplus/module.h>

pp_command_handler command_route;
pp_command_handler command_protection;

#endif
