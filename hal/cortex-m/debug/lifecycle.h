// Starts the app, and starts it again in the same machine, since the stub's session must go on.
#ifndef LIFECYCLE_H
#define LIFECYCLE_H

#include "xsAll.h"

// Whether the app has been abandoned, and its successor has not started.
extern bool lifecycle_is_ending;

// Leaves the app's code, if any is running, without its `catch` and `finally` blocks.
void lifecycle_abandon(txMachine *the);

// Drops what the last run has left, and runs the app's top-level code.
void lifecycle_start(txMachine *the);

#endif
