// Stops and steps the app. A stop is a loop that serves the stub below the app's frames.
#ifndef CONTROL_H
#define CONTROL_H

#include "frames.h"

// As `AppStop` in src/targets/app/engine.ts.
typedef enum {
  STOP_NONE,
  STOP_SILENT, // gdb has been told that the native program has stopped.
  STOP_STEP,
  STOP_BREAKPOINT,
  STOP_WATCHPOINT,
  STOP_INTERRUPT,
  STOP_EXCEPTION,
  STOP_END, // The app has nothing left to wait for.
} Stop;

typedef enum { MODE_CONTINUE, MODE_STEP, MODE_STEP_RANGE } Mode;

// Why the app is stopped, and the address of the watchpoint if that is why.
extern Stop control_stop;
extern uint32_t control_watch_address;

// Whether a debugger waits for the app to stop. If none does, nothing in the app stops it.
extern bool control_is_awaited;

// Whether the stub is running the app's code for a `monitor` command, which cannot stop.
extern bool control_is_in_command;

void control_resume(Mode mode, uint32_t range_start, uint32_t range_end);

// Stops the app at its next statement, or at once if it is idle.
void control_request_stop(Stop reason);

// Starts the app again, and stops it at its first statement unless `reason` is STOP_NONE.
void control_restart(Stop reason);

// Call this after a change to the breakpoints or watchpoints.
void control_update_traps(void);

// Has the stack of a waiting async function, the outermost that is shown, keep its addresses.
void control_follow_outermost(void);

// For exceptions.c: an exception is on its way to `jump`, or is uncaught and was thrown in `frame`.
void control_on_unwind(txMachine *the, txJump *jump);
void control_on_uncaught(txMachine *the, Frame frame);

// Whether the app can stop now.
bool control_is_active(void);

#endif
