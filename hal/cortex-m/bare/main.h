// The main loop, and the way into the stub from the middle of the app's code.
#ifndef MAIN_H
#define MAIN_H

#include <stdbool.h>
#include <stdint.h>

// The deepest that the stub goes into XS's stack.
#define STUB_SLOTS 288

struct sxMachine;

_Noreturn void runtime_main(void);

// For interrupt handlers: has the app call port_on_poll soon, if it is running.
void runtime_request_poll(void);

// Gives the stub, and the native program, one turn below the app's frames. No timer or promise job
// runs. `events` are added to the line's. Returns false if there was nothing to do.
bool runtime_serve(uint32_t events);

// Whether such a turn is under way.
extern bool runtime_is_serving;

// Says whether the app has kept the main loop waiting for too long, and asks for a poll when it
// next may have.
bool runtime_is_overdue(void);

// Keeps the stub's part of the C stack from the app's code, or lends it.
void runtime_limit_stack(bool is_for_app);

// The app's clock is the board's, less the time for which it was paused.
uint32_t app_milliseconds(void);
void app_pause_clock(bool is_paused);
// Sets it back to 0, with no alarm.
void app_reset_clock(void);

// Whether the app has a timer, a promise job or a callback for a device.
bool app_has_more_to_do(void);

// From the build: the slots of XS's stack that the app's top-level names take beyond the usual.
extern const int app_top_level_slots;

// busy.c has these for a plain image, and ../debug for one with --debug.

// How many slots of XS's stack are hidden from the app, so that the stub can always run.
extern const int app_hidden_slots;
// Called between the main loop's turns.
void app_between_turns(struct sxMachine *the);
// Called when the main loop has nothing to do. Returns true to keep it from sleeping.
bool app_on_idle(void);
// Called with an uncaught exception on top of XS's stack, before it is reported.
void app_before_report(struct sxMachine *the);

#endif
