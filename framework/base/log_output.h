/* Where finished log lines go: standard error, which may be a terminal, a pipe or the journal. */
#ifndef BASE_LOG_OUTPUT_H
#define BASE_LOG_OUTPUT_H

#include <periplus/host.h>

void log_output_line(const char *program, enum pp_log_level level, const char *line);

/* For a program that must go on when whatever reads its log has stopped. From now on, lines that
 * cannot be written wait in a bounded backlog. Those that do not fit are dropped and counted. */
void log_never_block(void);
/* Writes what it can of the backlog. Returns true if some is left, to be tried again soon. */
bool log_flush(void);
uint64_t log_lines_dropped(void);

/* Writes an error, which ends in a line break, ahead of any backlog. Safe in a signal handler. */
void log_last_words(const char *line);

#endif
