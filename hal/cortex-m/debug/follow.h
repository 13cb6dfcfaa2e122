// What `xs-gdbstub run` and the tests of an app ask for that gdb does not.
#ifndef FOLLOW_H
#define FOLLOW_H

// The client has left.
void follow_end(void);

#endif
