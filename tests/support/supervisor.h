/* Plays the service manager for the programs that a test starts from now on. */
#ifndef SUPPORT_SUPERVISOR_H
#define SUPPORT_SUPERVISOR_H

/* It asks for a watchdog too. Returns its socket. */
int supervisor_listen(void);
/* Every report so far, one to a line. */
const char *supervisor_heard(int socket);

#endif
