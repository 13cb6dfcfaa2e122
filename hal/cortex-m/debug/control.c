// gdb steps through machine code, and learns from the frames what a step has done. So some of the
// stops here are only for gdb, which goes on from them without telling the user.
#include "control.h"

#include "exceptions.h"
#include "hooks.h"
#include "lifecycle.h"
#include "main.h"
#include "serial.h"
#include "startup.h"
#include "traps.h"
#include "watchpoints.h"

#define FROM_EVENT_LOOP INT32_MAX
// The stub's own `try` takes memory from malloc, which the app's may have used up.
#define MALLOC_RESERVE 512

Stop control_stop;
uint32_t control_watch_address;
bool control_is_awaited, control_is_in_command;

static void *malloc_reserve;
static Mode mode;
static Stop requested;
static uint32_t range_start, range_end;
// The depth of the frame that a step began in, or FROM_EVENT_LOOP once its frames have all
// returned.
static int step_depth;
// An async call that a step or `finish` is in, and whether the step waits for it to go on.
static txSlot *followed;
static int followed_depth;
static bool is_awaiting, has_unwound, must_restart = true;

bool control_is_active(void) { return !runtime_is_serving && !control_is_in_command; }

static bool is_stepping(void) { return mode != MODE_CONTINUE && !is_awaiting; }

void control_update_traps(void) {
  bool traps_all =
      is_stepping() || requested || must_restart || has_unwound || watchpoint_count > 0;
  port_traps = traps_all ? app_all_bits : app_breakpoint_bits;
  port_traps_frames = mode != MODE_CONTINUE || watchpoint_count > 0 || traps_has_returns();
}

void control_resume(Mode next_mode, uint32_t start, uint32_t end) {
  mode = next_mode;
  range_start = start;
  range_end = next_mode == MODE_STEP_RANGE ? end : start;
  control_stop = STOP_NONE;
  control_update_traps();
}

void control_request_stop(Stop reason) {
  requested = reason;
  // gdb is about to ask where the app is.
  serial_is_paused = reason != STOP_NONE && reason != STOP_INTERRUPT;
  control_update_traps();
}

void control_restart(Stop reason) {
  must_restart = true;
  followed = NULL;
  control_resume(MODE_CONTINUE, 0, 0);
  control_request_stop(reason);
}

void control_follow_outermost(void) {
  followed_depth = view.base + 1;
  followed = frame_instance(view_frame(followed_depth));
}

static void show(Frame top) {
  view = (View){.top = top};
  Frame outermost = top;
  for (Frame frame = top; frame.statement; frame = frame_caller(frame)) {
    outermost = frame;
    view.depth++;
  }
  if (followed && frame_instance(outermost) == followed) view.base = followed_depth - 1;
  view.depth += view.base;
}

static void show_caller(void) {
  view.top = frame_caller(view.top);
  view.depth--;
}

// Serves the stub until it resumes the app.
static void hold(txMachine *the, Stop reason, uint32_t pc) {
  view.pc = pc;
  is_awaiting = false;
  control_resume(MODE_CONTINUE, 0, 0);
  control_request_stop(STOP_NONE);
  control_stop = reason;
  app_pause_clock(true);
  free(malloc_reserve);
  runtime_serve(reason == STOP_SILENT ? 0 : EVENT_APP_STOP);
  while (control_stop) {
    if (!runtime_serve(0)) wait_for_work();
  }
  malloc_reserve = malloc(MALLOC_RESERVE);
  app_pause_clock(false);
  if (must_restart) lifecycle_abandon(the);
}

// A stop that the user may see. As on a CPU, a breakpoint at the pc is hit again, so gdb removes it
// for one step. That step only moves the pc, or a long statement would run without the breakpoint.
static void stop(txMachine *the, Stop reason, uint32_t pc) {
  if (requested == STOP_SILENT && reason != STOP_SILENT) hold(the, STOP_SILENT, pc);
  hold(the, reason, pc);
  while (!must_restart) {
    uint32_t middle = address_of(statement_at(pc), AT_MIDDLE);
    if (traps_has(pc)) {
      hold(the, STOP_BREAKPOINT, pc);
    } else if (mode == MODE_STEP && pc != middle) {
      pc = middle;
      hold(the, STOP_STEP, pc);
    } else {
      break;
    }
  }
  step_depth = view.top.statement ? view.depth : FROM_EVENT_LOOP;
}

// On ARM gdb expects a watchpoint before the access, and steps once. Returns whether it has.
static bool report_changes(txMachine *the) {
  while (watchpoint_count > 0 && (control_watch_address = watchpoints_find_change(the))) {
    hold(the, STOP_WATCHPOINT, address_of(view.top.statement, AT_MIDDLE));
    step_depth = view.depth;
    if (mode == MODE_STEP) return true;
  }
  return false;
}

// gdb keeps a breakpoint on C++'s unwind hook, to learn where a throw will end its `next` or
// `finish`.
static void report_unwinding(txMachine *the, uint32_t pc) {
  has_unwound = false;
  control_update_traps();
  if (is_stepping() || !traps_has(address_of(UNWIND_HOOK, AT_START))) return;
  view.handler = pc;
  hold(the, STOP_BREAKPOINT, address_of(UNWIND_HOOK, AT_START));
  view.handler = 0;
  step_depth = view.depth;
}

// gdb knows a call by a pc outside the line, in a frame whose caller is the one that it steps in.
static void report_call(txMachine *the) {
  uint32_t statement = view.top.statement, prologue = app_statements[statement].function->prologue;
  view.hidden = view.depth - step_depth - 1;
  view.depth -= view.hidden;
  hold(the, STOP_STEP,
       statement == prologue + 1 ? address_of(prologue, AT_START)
                                 : address_of(statement, AT_MIDDLE));
  view.depth += view.hidden;
  view.hidden = 0;
  step_depth = view.depth;
}

// Has gdb pass through a line and a frame of their own. Otherwise `next` would take the next
// callback for a call to step over, and would never leave a callback of one line.
static void report_next_callback(txMachine *the) {
  View shown = view;
  view = (View){.depth = 1, .outside = BETWEEN_CALLBACKS};
  hold(the, STOP_STEP, address_of(BETWEEN_CALLBACKS, AT_MIDDLE));
  view = shown;
}

void port_on_statement(txMachine *the) {
  if (!control_is_active()) return;
  if (must_restart) lifecycle_abandon(the);
  show(frame_from(the->frame, the->scope));
  uint32_t statement = view.top.statement, pc = address_of(statement, AT_START);
  if (requested == STOP_SILENT) stop(the, STOP_SILENT, pc);
  else if (!report_changes(the)) {
    if (has_unwound) report_unwinding(the, pc);
    if (is_stepping() && view.depth > step_depth) report_call(the);
    if (is_stepping() && step_depth == FROM_EVENT_LOOP && !traps_has(pc)) report_next_callback(the);
  }
  bool ends_step =
      is_stepping() && (pc < range_start || pc >= range_end || step_depth != view.depth);
  if (traps_has(pc)) stop(the, STOP_BREAKPOINT, pc);
  else if (requested) stop(the, requested, pc);
  else if (ends_step || (app_statements[statement].is_debugger && control_is_awaited))
    stop(the, STOP_STEP, pc);
  show((Frame){0});
}

// The top frame ends or is suspended.
static void leave_frame(txMachine *the, txSlot *result) {
  txSlot *instance = frame_instance(view.top);
  bool awaits = instance && instance->next->next->value.integer == XS_CODE_AWAIT;
  if (awaits && is_stepping()) {
    followed = instance;
    followed_depth = view.depth;
    is_awaiting = true;
    control_update_traps();
  }
  view.returned_from = app_statements[view.top.statement].function;
  view.result = awaits ? NULL : result;
  uint32_t pc = view_return_address(view.depth);
  show_caller();
  if (view.top.statement) {
    if (traps_has(pc)) stop(the, STOP_BREAKPOINT, pc);
    else if (is_stepping()) stop(the, STOP_STEP, pc);
    return;
  }
  // Every callback returns to the event loop, and so does every `await`.
  bool is_finished = !awaits && (!followed || instance == followed);
  if (is_stepping()) step_depth = FROM_EVENT_LOOP;
  if (is_finished && traps_has(pc)) stop(the, STOP_BREAKPOINT, pc);
}

void port_on_return(txMachine *the, txSlot *result) {
  if (!control_is_active() || must_restart) return;
  show(frame_from(the->frame, the->scope));
  if (report_changes(the)) stop(the, STOP_STEP, address_of(view.top.statement, AT_MIDDLE));
  leave_frame(the, result);
  show((Frame){0});
}

void port_on_resume(txSlot *instance) {
  if (instance != followed) return;
  is_awaiting = false;
  control_update_traps();
}

void control_on_unwind(txMachine *the, txJump *jump) {
  if (!port_traps_frames) return;
  Frame last = frame_from(the->frame, the->scope);
  // XS's stack grows downwards.
  while (frame_caller(last).statement && frame_caller(last).frame < jump->frame) {
    last = frame_caller(last);
  }
  txSlot *instance = last.frame < jump->frame ? frame_instance(last) : NULL;
  // Unlike a generator, an async call has no prototype. Its throw is a return with a rejection.
  if (instance && !instance->value.instance.prototype && !jump->flag) {
    show(last);
    leave_frame(the, NULL);
    show((Frame){0});
    return;
  }
  if (!frame_from(jump->frame, NULL).statement && is_stepping()) step_depth = FROM_EVENT_LOOP;
  has_unwound = true;
  control_update_traps();
}

void control_on_uncaught(txMachine *the, Frame frame) {
  show(frame);
  stop(the, STOP_EXCEPTION, address_of(frame.statement, AT_MIDDLE));
  if (!frame.frame) step_depth = FROM_EVENT_LOOP;
  show((Frame){0});
}

void port_on_poll(txMachine *the) {
  port_poll_from = NO_POLL;
  if (control_is_active() && (runtime_is_overdue() || serial_has_events())) runtime_serve(0);
}

void app_between_turns(txMachine *the) {
  if (!port_traps) {
    malloc_reserve = malloc(MALLOC_RESERVE);
    control_request_stop(app_waits_for_debugger ? STOP_STEP : STOP_NONE);
  }
  while (must_restart || requested) {
    if (!must_restart) {
      show((Frame){0});
      stop(the, requested, address_of(EVENT_LOOP, AT_MIDDLE));
      continue;
    }
    must_restart = false;
    has_unwound = false;
    control_update_traps();
    lifecycle_start(the);
  }
  if (!the->hasPromiseJobs) exceptions_forget();
}
