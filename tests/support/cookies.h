#ifndef SUPPORT_COOKIES_H
#define SUPPORT_COOKIES_H

/* Two names for sets of the fixture `sets` whose flows have cookies with the same high half. */
void find_colliding_sets(const char *names[2]);

#endif
