/* Writing C-Advs. */
#ifndef CADV_ADVERT_H
#define CADV_ADVERT_H

#include <periplus/advert.h>
#include <periplus/module.h>

enum {
    ETHERNET_HEADER = 14,
    ADVERT_LENGTH = 60,
};

/* The actions that send an advert out of one port. */
#define ADVERT_OUT(port)                                                           \
    pp_set(PP_ETH_SRC, (port)->mac), pp_set(PP_ADVERT_PORT_FIELD, (port)->number), \
        pp_output((port)->number)

/* The frame is zeroed, and at least ADVERT_LENGTH long. */
void advert_write(const struct pp_advert *advert, uint8_t *frame, size_t length);

#endif
