// All of a board's lines as one: the line that last brought a good packet.
#ifndef SERIAL_H
#define SERIAL_H

#include <stdbool.h>
#include <stdint.h>

#include "line.h"

// The bits of runtime.ts's `Event`.
enum {
  EVENT_READY = 1,
  EVENT_OVERRUN = 2,
  EVENT_HANGUP = 4,
  EVENT_QUIET = 8,
  EVENT_ALARM = 16,
  EVENT_APP_STOP = 32,
  EVENT_DEVICE = 64,
};

// While this is set, the stub is given no input.
extern bool serial_is_paused;

Line *serial_line(void);

// What has happened on the line since the last call.
uint32_t serial_events(uint32_t now);

// Whether serial_events may have something to tell, the passing of time aside. It changes nothing.
bool serial_has_events(void);

// The milliseconds until serial_events is next due, if no interrupt comes.
uint32_t serial_time_to_quiet(uint32_t now);

// gdb sends a nack for every 2 s that it waits for a reply, even with acknowledgements off.
void serial_drop_nacks(void);

#endif
