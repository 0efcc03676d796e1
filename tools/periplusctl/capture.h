/* Frames from a capture file, or from hexadecimal text. */
#ifndef CTL_CAPTURE_H
#define CTL_CAPTURE_H

#include "base/log.h"

#include <jansson.h>

/* The words are one file, "-" or nothing for standard input, or a frame's bytes in hexadecimal.
 * Returns each frame's description, in an array that the caller owns; or NULL. */
json_t *capture_decode(char **words, size_t count, struct error *error);

#endif
