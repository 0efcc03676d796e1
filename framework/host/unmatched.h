/* Link and switch sections that apply to nothing. Such a section is most often a typo. */
#ifndef HOST_UNMATCHED_H
#define HOST_UNMATCHED_H

/* Each logs a warning for every such section in the running configuration. */

/* Those that never can apply, since they name an address outside the network. */
void unmatched_warn_of_strays(void);
/* Those that apply to nothing in the network as it is known now. */
void unmatched_warn(void);

#endif
