/* The commands that domains adds to periplusctl. */
#ifndef DOMAINS_COMMAND_H
#define DOMAINS_COMMAND_H

#include "state.h"

pp_command_handler command_domains;
pp_command_handler command_handover;
pp_command_handler command_rebalance;

#endif
