/* A command's result on standard output. */
#ifndef CTL_PRINT_H
#define CTL_PRINT_H

#include <jansson.h>

void print_json(const json_t *result);
void print_for_people(const char *command, const json_t *result);

#endif
