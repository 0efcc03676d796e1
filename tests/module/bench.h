/* What the module tests add to the harness. */
#ifndef MODULE_BENCH_H
#define MODULE_BENCH_H

#include "support/controller.h"
#include "support/networks.h"
#include "support/suite.h"

#include <periplus/harness.h>
#include <periplus/memory.h>

#define test_module pp_harness_self()
#define sw_of(number) pp_harness_switch(number)
#define UNIFORM ROUTING_MODULES "module policy-uniform {}\n"

/* The harness stops when the test ends. The fixtures' directory is on the module path. */
void begin(const char *config, const char *edges);
/* How often this test has called that. */
extern unsigned beginnings;
bool reload(const char *config);
/* It lasts as long as the test. */
json_t *command_json(const char *words);
json_t *route_of(unsigned number);
json_t *row_of(unsigned number);
const struct pp_link *link_of(unsigned a, unsigned b);
/* The port at switch A of the link from A to B. */
struct pp_endpoint end_of(unsigned a, unsigned b);
void cut(unsigned a, unsigned b);
void mend(unsigned a, unsigned b);
/* Connects switch N, with one port, whose link leads to this one. Returns the new port. */
struct pp_endpoint add_station(struct pp_endpoint sector, unsigned number);
size_t all_bundles(void);

/* Dead switches by number, and dead links by id. */
struct failures {
    bool switches[256];
    bool links[512];
};

/* Whether a packet gets there, by the symbols of the encoded graph and each switch's slot flows.
 * `trail`, unless NULL, gets the switches passed, such as "0 1 6 7". */
bool walk_encoded(unsigned number, const char *direction, const struct failures *failures,
                  char **trail);
/* The fewest hops between the root and the switch, or -1. */
int distance(unsigned number, const struct failures *failures);
unsigned number_of(pp_switch_id sw);

#endif
