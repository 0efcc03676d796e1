/* How the controller has a switch's agent open an access port: an interface that faces a customer.
 *
 * Both write keys into the column external_ids of the Interface row of the switch's own bridge. The
 * agent, and not the controller, adds the port, since it must first fence the interface off, and do
 * so again whenever Open vSwitch restarts. */
#ifndef PERIPLUS_ACCESS_H
#define PERIPLUS_ACCESS_H

#define PP_ACCESS_ROW "periplus0"
#define PP_ACCESS_COLUMN "external_ids"

/* Written by periplus-switch: the version of this exchange that it knows. From version 1 its queues
 * also serve control traffic before users' graphs. */
#define PP_ACCESS_VERSION_KEY "periplus-access-version"
#define PP_ACCESS_VERSION "1"

/* Each of these is followed by an interface's name. The controller writes the first, with the
 * version as its value, and the agent answers in the second. */
#define PP_ACCESS_WANTED_KEY "periplus-access:"
#define PP_ACCESS_ANSWER_KEY "periplus-access-answer:"

/* An answer is one of these words, a space and the OpenFlow port's number; or else the reason why
 * the interface is refused. */
#define PP_ACCESS_ON_KERNEL "kernel"
#define PP_ACCESS_ON_USERSPACE "userspace"

/* In one switch. The controller takes only so large a row. */
#define PP_MAX_ACCESS_INTERFACES 24

#endif
