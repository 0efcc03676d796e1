/* What a program keeps on disk between runs. */
#ifndef BASE_STATE_FILE_H
#define BASE_STATE_FILE_H

#include "base/buffer.h"

#include <jansson.h>

/* Reads a whole file of at most `limit` bytes. On failure errno says why. */
bool file_read(const char *path, size_t limit, struct buffer *contents, struct error *error);
/* A power cut leaves the old contents or the new, never a part. Only the owner can read the file.
 */
bool file_replace(const char *path, const void *bytes, size_t length, struct error *error);
/* The caller frees it. */
char *path_in(const char *directory, const char *name);

/* A state file is a JSON object, whose member "version" names its format. */

/* The caller owns the result. NULL if there is no such file. One that is damaged, or has a later
 * version than this, is set aside with a warning, and counts as none. */
json_t *state_file_load(const char *path, int version);
/* Adds the version, and takes over `object`. */
bool state_file_save(const char *path, int version, json_t *object, struct error *error);
/* Renames the file to PATH.damaged, and logs why. */
void state_file_set_aside(const char *path, const char *why);

#endif
