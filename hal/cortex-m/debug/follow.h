// What `xs-gdbstub run` and the tests of an app ask for that gdb does not, and the app's end.
#ifndef FOLLOW_H
#define FOLLOW_H

#include <stdbool.h>

// Whether the app runs with no native program beside it, which could still stop for gdb.
extern bool follow_app_is_alone;

// The client has left.
void follow_end(void);

#endif
