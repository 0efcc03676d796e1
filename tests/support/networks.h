/* The networks of the paper's evaluation, as "A-B" pairs. Node 0 is the root. */
#ifndef SUPPORT_NETWORKS_H
#define SUPPORT_NETWORKS_H

#define SINGLE "0-1"
#define LINEAR "0-1 1-2 2-3 3-4 4-5 5-6 6-7 7-8 8-9 9-10 10-11 11-12 12-13 13-14 14-15"
#define SIMPLE "0-1 1-2 2-3 3-8 8-4 1-5 5-4 1-6 6-7 7-4"
#define B4 \
    "0-1 1-2 1-3 2-5 3-4 3-6 4-5 4-7 4-8 5-6 6-7 6-8 7-8 7-11 8-10 9-10 9-11 10-11 10-12 11-12"
#define CLOS                                                                                    \
    "0-1 1-5 2-5 5-13 5-14 3-6 4-6 6-13 6-14 1-7 2-7 7-15 7-16 3-8 4-8 8-15 8-16 1-9 2-9 9-17 " \
    "9-18 3-10 4-10 10-17 10-18 1-11 2-11 11-19 11-20 3-12 4-12 12-19 12-20"
#define MESH                                                                                      \
    "0-1 1-2 2-3 3-4 4-5 5-1 6-7 7-8 8-9 9-10 10-6 11-12 12-13 13-14 14-15 15-16 16-11 2-5 7-10 " \
    "12-15 3-6 4-11 8-13 9-16"
#define PAPER_NETWORKS SINGLE, LINEAR, SIMPLE, B4, CLOS, MESH

#define ROUTING_MODULES "module bootstrap {}\nmodule graph-routing {}\n"
#define PROTECTING_MODULES ROUTING_MODULES "module policy-topology-aware {}\nmodule cadv {}\n"
#define BASIC_MODULES ROUTING_MODULES "module policy-uniform {}\nmodule cadv {}\n"

#endif
