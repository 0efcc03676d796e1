/* The packed graph: a tree in pre-order, as 4-bit symbols, 32 to an NSH header.
 *
 *     tree = END | port tree | FORK port tree-if-dead tree-if-live
 *          | FORK FORK port+ END port-back* tree-if-dead tree-if-live
 *     port = ESCAPE* slot
 *
 * The last form is a run: hops that share one alternative, which leaves from the first of them. A
 * packet that meets a dead port goes back there, by the last so many of the ports back. Runs are
 * only on the primary path. Each header that holds a run's ports begins its part with FORK FORK.
 *
 * The source settles its own forks and pushes only what follows the port that it chose, since the
 * kernel datapath cannot push and pop a header in one pass. So a tree has several branches. */
#ifndef GRAPH_ROUTING_ENCODING_H
#define GRAPH_ROUTING_ENCODING_H

#include "tree.h"

#include <periplus/pipeline.h>

enum {
    SLOTS_PER_SYMBOL = 12,
    SYMBOL_END = 0xd,
    SYMBOL_FORK = 0xe,
    SYMBOL_ESCAPE = 0xf,
    SYMBOLS_PER_HEADER = PP_HEADER_SYMBOLS,
    MAX_SYMBOLS = PP_MAX_HEADERS * SYMBOLS_PER_HEADER,
    /* The interpreter counts both of these in unary, in one register each. */
    MAX_ESCAPES = 28,
    MAX_NESTED_FORKS = 30,
    /* And in two registers, the hops that remain of a run. */
    MAX_RUN = 64,
    MAX_SLOT = SLOTS_PER_SYMBOL * (MAX_ESCAPES + 1),
    MAX_BRANCHES = PP_MAX_FIRST_HOP_ALTERNATIVES + 1,
};

struct branch {
    uint16_t slot; /* at the source */
    size_t length;
    uint8_t symbols[MAX_SYMBOLS];
};

struct encoded {
    size_t count;
    struct branch branches[MAX_BRANCHES];
};

static inline size_t port_length(uint16_t slot)
{
    return slot ? (size_t)(slot - 1) / SLOTS_PER_SYMBOL + 1 : 0;
}

/* Marks the forks that fit, by rank and then shortest first. `last_slot`, unless 0, is one more hop
 * from the tree's destination. False if the primary path alone is too long. */
bool tree_fit(struct tree *tree, uint16_t last_slot);
/* A copy without the steps that were left out. */
struct tree tree_copy_fitted(const struct tree *tree);
/* Needs a fitted tree. One with no steps gives just the last hop. */
void tree_encode(const struct tree *tree, uint16_t last_slot, struct encoded *encoded);

/* The most that a fitted tree adds to a packet. */
uint32_t tree_header_bytes(const struct tree *tree);

static inline size_t branch_headers(const struct branch *branch)
{
    return (branch->length + SYMBOLS_PER_HEADER - 1) / SYMBOLS_PER_HEADER;
}

/* Context word 0 to 3 of a header. Header 0 is the outermost. */
uint32_t branch_word(const struct branch *branch, size_t header, size_t word);

#endif
