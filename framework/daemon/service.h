/* The controller as a system service: it tells its service manager that it is ready and still
 * running, keeps its log moving, and says so if no switch ever connects. */
#ifndef DAEMON_SERVICE_H
#define DAEMON_SERVICE_H

/* Call it once the controller listens and its modules have started. */
void service_begin(void);

#endif
