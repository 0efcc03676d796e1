/* Writing C-Advs. */
#ifndef CADV_ADVERT_H
#define CADV_ADVERT_H

#include <periplus/advert.h>
#include <periplus/module.h>

enum {
    ADVERT_LENGTH = 60
};

#define ADVERT_PORT_PREFIX 0xa9fe0000U

/* The actions that send an advert out of one port. */
#define ADVERT_OUT(port)                                                                     \
    pp_set(PP_ETH_SRC, (port)->mac), pp_set(PP_IP_DST, ADVERT_PORT_PREFIX | (port)->number), \
        pp_output((port)->number)

void advert_write(const struct pp_advert *advert, uint8_t frame[ADVERT_LENGTH]);

#endif
