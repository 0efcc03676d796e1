/* Writing C-Advs. */
#ifndef CADV_ADVERT_H
#define CADV_ADVERT_H

#include <periplus/advert.h>
#include <periplus/module.h>

enum {
    ETHERNET_HEADER = 14,
    ADVERT_LENGTH = PP_ADVERT_LENGTH,
};

/* The actions that send an advert out of one port. */
#define ADVERT_OUT(port)                                                           \
    pp_set(PP_ETH_SRC, (port)->mac), pp_set(PP_ADVERT_PORT_FIELD, (port)->number), \
        pp_output((port)->number)

#endif
