/* Folding: making room in a tree whose alternatives do not all fit.
 *
 * On a long ring, each hop's alternative spells out the whole way back and round. In a folded tree,
 * hops in a row share one alternative: each turns back to the first of them, and takes that. The
 * encoding calls such hops a run. Every link that it uses is one that the policy chose. */
#ifndef GRAPH_ROUTING_FOLDING_H
#define GRAPH_ROUTING_FOLDING_H

#include "tree.h"

/* Whether a hop of the primary path has lost its way round a first failure. The draft is fitted. */
bool folding_may_help(const struct tree *draft);
/* Replaces `tree`, the draft's fitted copy, if folding protects more hops. `backs` has a step for
 * each hop of the primary path but the last: the same link, the other way. */
void folding_try(const struct tree *draft, const struct step *backs, struct tree *tree);

#endif
