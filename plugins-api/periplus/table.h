/* Tables of functions, such as the host's and a service's, begin with their size and grow at the
 * end. One that was built against older headers is shorter, so ask before you call into it. */
#ifndef PERIPLUS_TABLE_H
#define PERIPLUS_TABLE_H

#include <stddef.h>

/* Whether there is a table, it is long enough to hold this member, and the member is set:
 *
 *     if (PP_HAS(self->host, state_load)) ...
 */
#define PP_HAS(table, member)                                                            \
    ((table) &&                                                                          \
     (table)->size >=                                                                    \
         offsetof(__typeof__(*(table)), member) + sizeof(__typeof__((table)->member)) && \
     (table)->member)

#endif
