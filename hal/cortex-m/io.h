// Between the runtime and the drivers in a board's `io` folder, which an image has only if its app
// imports one of them.
#ifndef IO_H
#define IO_H

#include <stdbool.h>

// An interrupt handler sets this to have the app's `runtime.onDevice` called.
extern volatile bool io_has_event;

// Whether the app has a callback for such an event, and so has something to wait for.
extern bool io_is_listening;

// The app is about to start again: stops all that it had started.
void io_reset(void);

#endif
