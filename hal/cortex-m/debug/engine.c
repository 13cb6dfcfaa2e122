// The native side of engine.ts.
#include "control.h"
#include "follow.h"
#include "main.h"
#include "memory.h"
#include "natives.h"
#include "traps.h"
#include "watchpoints.h"

static bool boolean_argument(txMachine *the, int index) {
  return fxToBoolean(the, argument(the, index));
}

void xs_app_register(txMachine *the) {
  return_integer(the, memory_register(the, integer_argument(the, 0)));
}

void xs_app_read(txMachine *the) {
  Range to = range_argument(the, 1);
  return_integer(the, memory_read(the, integer_argument(the, 0), to.start, to.end - to.start));
}

void xs_app_write(txMachine *the) {
  Range from = range_argument(the, 1);
  return_boolean(the,
                 memory_write(the, integer_argument(the, 0), from.start, from.end - from.start));
}

void xs_app_set_breakpoint(txMachine *the) {
  uint32_t address = integer_argument(the, 0) & ~1;
  bool is_set = boolean_argument(the, 1);
  return_boolean(the, traps_set(address, is_set));
  if (is_set && statement_at(address) == EVENT_LOOP) control_follow_outermost();
  control_update_traps();
}

void xs_app_set_watchpoint(txMachine *the) {
  uint32_t address = integer_argument(the, 0), length = integer_argument(the, 1);
  bool is_set = boolean_argument(the, 2);
  if (!is_set) watchpoints_remove(address, length);
  return_boolean(the, !is_set || (length > 0 && watchpoints_add(the, address, length)));
  control_update_traps();
}

void xs_app_release(txMachine *the) {
  traps_clear();
  watchpoints_clear();
  follow_end();
  control_is_awaited = false;
  if (!control_stop) control_resume(MODE_CONTINUE, 0, 0);
  control_update_traps();
}

void xs_app_resume(txMachine *the) {
  control_is_awaited = boolean_argument(the, 3);
  follow_app_is_alone = boolean_argument(the, 4);
  control_resume(integer_argument(the, 0), integer_argument(the, 1), integer_argument(the, 2));
}

void xs_app_request_stop(txMachine *the) { control_request_stop(integer_argument(the, 0)); }

void xs_app_restart(txMachine *the) {
  bool waits = boolean_argument(the, 0) || app_waits_for_debugger;
  control_restart(waits ? STOP_STEP : STOP_NONE);
}

void xs_app_stop_reason(txMachine *the) { return_integer(the, control_stop); }
void xs_app_watch_address(txMachine *the) { return_integer(the, control_watch_address); }
void xs_app_build_id(txMachine *the) { return_integer(the, app_build_id); }

// A `monitor` command of the app's runs beside its stopped frames, and with its clock going.
void xs_app_set_in_command(txMachine *the) {
  control_is_in_command = boolean_argument(the, 0);
  frames_floor = control_is_in_command ? the->frame->next : NULL;
  runtime_limit_stack(control_is_in_command || !runtime_is_serving);
  app_pause_clock(control_stop && !control_is_in_command);
}

void xs_app_symbols_path(txMachine *the) { fxStringX(the, mxResult, (txString)app_symbols_path); }
