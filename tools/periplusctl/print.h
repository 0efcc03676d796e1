/* A command's result on standard output. */
#ifndef CTL_PRINT_H
#define CTL_PRINT_H

#include <jansson.h>

void print_json(const json_t *result);
/* Each item of an array, on a line of its own. */
void print_json_lines(const json_t *items);
void print_events(const json_t *events);
void print_for_people(const char *command, const json_t *result);

#endif
