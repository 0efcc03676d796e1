/* Writing C-Advs. */
#ifndef CADV_ADVERT_H
#define CADV_ADVERT_H

#include <periplus/advert.h>
#include <periplus/detector.h>
#include <periplus/module.h>

enum {
    ETHERNET_HEADER = 14,
    ADVERT_LENGTH = PP_ADVERT_LENGTH,
};

/* The actions that send an advert out of one port. */
#define ADVERT_OUT(port)                                                           \
    pp_set(PP_ETH_SRC, (port)->mac), pp_set(PP_ADVERT_PORT_FIELD, (port)->number), \
        pp_output((port)->number)

/* An advert for one neighbour of a shared port goes from alias to alias, so that the segment need
 * not flood it. Its number travels in the UDP source port, until the neighbour puts it back. */
#define ADVERT_ADDRESSED pp_copy(PP_UDP_SRC, PP_ADVERT_NUMBER_FIELD)
#define ADVERT_TO(self, from, to)                                                               \
    pp_set(PP_ETH_SRC, pp_port_alias(self, from)), pp_set(PP_ETH_DST, pp_port_alias(self, to)), \
        pp_set(PP_ADVERT_PORT_FIELD, (from).port), pp_output((from).port)
#define ADVERT_RESTORED                                   \
    pp_set(PP_ADVERT_PREFIX_FIELD, PP_MAC_ADVERT_PREFIX), \
        pp_copy(PP_ADVERT_NUMBER_FIELD, PP_UDP_SRC), pp_set(PP_UDP_SRC, PP_ADVERT_UDP_SRC)

#endif
