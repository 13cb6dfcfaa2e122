// The main loop, and the native side of runtime.ts and of the app's API.
#include "main.h"

#include "board.h"
#include "built-ins.h"
#include "collector.h"
#include "footprint.h"
#include "hooks.h"
#include "io.h"
#include "loans.h"
#include "lookup.h"
#include "natives.h"
#include "port.h"
#include "program.h"
#include "restart.h"
#include "serial.h"
#include "startup.h"

// What must stay free below XS's own check: its deepest calls, and an interrupt handler on top.
#define STACK_MARGIN (COLLECTOR_STACK_RESERVE + 512)
// The built-in prototypes and a script's top-level variables take up to two thirds of these.
#define STACK_SLOTS 768
// The stub never collects garbage, so below the app it may use the collector's part of the margin.
#define STUB_STACK_MARGIN 512
// gdb gives up on a reply after twice this.
#define LONGEST_TURN_MILLISECONDS 1000
// How long an endless app and the native program each keep the CPU.
#define SLICE_MILLISECONDS 10
// Timers wait for promise jobs, as JavaScript has it, unless those seem never to end.
#define MOST_JOB_ROUNDS 1000

const txByte *volatile port_poll_from = NO_POLL;
const uint8_t *port_traps;
bool port_traps_frames, runtime_is_serving, io_is_listening;
volatile bool io_has_event;

static txSlot on_events, on_uncaught;
static txMachine *machine;
static const txByte *app_code = NO_POLL;
static uint32_t undelivered_events, turn_start, alarm_time, wake_time;
static uint32_t clock_offset, pause_start, job_rounds;
static bool alarm_is_set, is_busy, clock_is_paused, is_below_app;

__attribute__((weak)) void io_reset(void) {}

uint32_t app_milliseconds(void) {
  return (clock_is_paused ? pause_start : board_milliseconds()) - clock_offset;
}

void app_pause_clock(bool is_paused) {
  uint32_t time = app_milliseconds();
  pause_start = board_milliseconds();
  clock_offset = pause_start - time;
  clock_is_paused = is_paused;
}

void app_reset_clock(void) {
  clock_offset += app_milliseconds();
  alarm_is_set = false;
}

static void keep(txMachine *the, txSlot *root, int index) {
  *root = *argument(the, index);
  fxRemember(the, root);
}

void xs_runtime_listen(txMachine *the) {
  keep(the, &on_events, 0);
  keep(the, &on_uncaught, 1);
  complete_built_ins(the);
  omits_function_properties = false;
  xs_runtime_share_homes(the);
  // This call is the last thing in the runtime's script, and the app's follows.
  app_code = the->frame->value.frame.code;
  turn_start = board_milliseconds();
  board_wake_after(LONGEST_TURN_MILLISECONDS);
}

// The handler's result takes the argument's place.
static void call_with_top_of_stack(txMachine *the, txSlot *handler) {
  txSlot *value = the->stack;
  mxPushUndefined();
  mxPushSlot(handler);
  mxCall();
  mxPushSlot(value);
  mxRunCount(1);
  mxPullSlot(value);
}

void port_uncaught(txMachine *the) {
  mxTry(the) {
    app_before_report(the);
    call_with_top_of_stack(the, &on_uncaught);
  }
  // There is nobody left to tell.
  mxCatch(the) {}
}

static void deliver_events(txMachine *the) {
  // If the handler throws, it is called again to finish.
  is_busy = true;
  mxPushInteger(undelivered_events);
  undelivered_events = 0;
  call_with_top_of_stack(the, &on_events);
  is_busy = fxToBoolean(the, the->stack);
}

static uint32_t alarm_events(void) {
  if (!alarm_is_set || (int32_t)(alarm_time - app_milliseconds()) > 0) return 0;
  alarm_is_set = false;
  return EVENT_ALARM;
}

static uint32_t app_events(void) {
  job_rounds = machine->hasPromiseJobs ? job_rounds + 1 : 0;
  if (job_rounds > 0 && job_rounds < MOST_JOB_ROUNDS) return 0;
  if (!io_has_event) return alarm_events();
  io_has_event = false;
  return EVENT_DEVICE | alarm_events();
}

bool app_has_more_to_do(void) { return alarm_is_set || io_is_listening || machine->hasPromiseJobs; }

static void take_line_events(void) {
  port_poll_from = NO_POLL;
  was_interrupted = false;
  undelivered_events |= serial_events(board_milliseconds());
  if (undelivered_events & (EVENT_READY | EVENT_HANGUP)) restart_forget_client();
}

static void wake_within(int32_t milliseconds) {
  uint32_t now = board_milliseconds();
  int32_t wait = serial_time_to_quiet(now);
  if (milliseconds < wait) wait = milliseconds;
  board_wake_after(wait < 1 ? 1 : wait);
  wake_time = now + wait;
}

static int32_t time_to_alarm(void) {
  return alarm_is_set ? (int32_t)(alarm_time - app_milliseconds()) : INT32_MAX;
}

static bool has_work(void) {
  if ((machine->hasPromiseJobs || io_has_event) && !runtime_is_serving) return true;
  if (!was_interrupted) return false;
  uint32_t now = board_milliseconds();
  if ((int32_t)(now - wake_time) >= 0 || serial_has_events()) return true;
  // The board's timer may have been a little early.
  board_wake_after(wake_time - now);
  was_interrupted = false;
  return false;
}

void runtime_request_poll(void) { port_poll_from = app_code; }

bool runtime_is_overdue(void) {
  uint32_t taken = board_milliseconds() - turn_start;
  bool is_overdue = taken >= LONGEST_TURN_MILLISECONDS;
  board_wake_after(LONGEST_TURN_MILLISECONDS - (is_overdue ? 0 : taken));
  return is_overdue;
}

void runtime_limit_stack(bool is_for_app) {
  machine->stackLimit = runtime_stack_bottom + (is_for_app ? STACK_MARGIN : STUB_STACK_MARGIN);
}

static void deliver_below_app(txMachine *the) {
  fxBeginHost(the);
  // The app may be in the middle of a throw.
  mxPush(mxException);
  txSlot *exception = the->stack;
  mxTry(the) { deliver_events(the); }
  mxCatch(the) { fxAbort(the, XS_UNHANDLED_EXCEPTION_EXIT); }
  mxException = *exception;
  fxEndHost(the);
}

bool runtime_serve(uint32_t events) {
  take_line_events();
  undelivered_events |= events;
  bool has_turn = undelivered_events || is_busy;
  if (has_turn) {
    wake_within(SLICE_MILLISECONDS);
    runtime_is_serving = true;
    is_below_app = machine->frame != NULL;
    machine->stackBottom -= app_hidden_slots;
    runtime_limit_stack(false);
    deliver_below_app(machine);
    runtime_limit_stack(true);
    machine->stackBottom += app_hidden_slots;
    runtime_is_serving = false;
    is_below_app = false;
  }
  wake_within(is_busy ? SLICE_MILLISECONDS : INT32_MAX);
  return has_turn;
}

void runtime_main(void) {
  program_install((uint32_t)program_ram_start, program_ram_end - program_ram_start);
  shorten_lookups();
  runtime_has_work = has_work;
  int stack_slots = STACK_SLOTS + app_hidden_slots + app_top_level_slots;
  machine = port_create(xs_heap_start, xs_heap_end - xs_heap_start, stack_slots);
  txMachine *the = machine;
  loans_install(the);
  the->stackBottom += app_hidden_slots;
  runtime_limit_stack(true);
  undelivered_events = serial_events(board_milliseconds());
  port_enter(the, port_run_script);
  fxCollectGarbage(the);
  for (;;) {
    turn_start = board_milliseconds();
    app_between_turns(the);
    take_line_events();
    undelivered_events |= app_events();
    wake_within(time_to_alarm());
    // A `monitor` command may have left a rejection while the app was stopped.
    bool has_promises = the->hasPromiseJobs || mxUnhandledPromises.value.reference->next;
    if (undelivered_events || is_busy || has_promises) port_enter(the, deliver_events);
    else if (!app_on_idle() && !collector_tidy(the)) wait_for_work();
  }
}

void xs_runtime_is_below_app(txMachine *the) { return_boolean(the, runtime_is_serving); }

// For a `monitor` command that waits for a promise: one turn of the main loop, but for the stub's
// part. Gives the events to deliver, or nothing if the command cannot wait any longer.
void xs_runtime_await_app(txMachine *the) {
  was_interrupted = false;
  serial_drop_nacks();
  if (is_below_app || serial_has_events()) return;
  turn_start = board_milliseconds();
  uint32_t events = app_events();
  wake_within(time_to_alarm());
  if (the->hasPromiseJobs) port_run_promise_jobs(the);
  else if (!events) wait_for_work();
  return_integer(the, events);
}

// For an app whose text has filled the console: lets the stub send some. False if it cannot.
void xs_runtime_serve_line(txMachine *the) {
  bool can_serve = !runtime_is_serving && the->stack - the->stackBottom + app_hidden_slots >= STUB_SLOTS;
  if (can_serve && !runtime_serve(0)) wait_for_work();
  return_boolean(the, can_serve);
}

void xs_runtime_clear_alarm(txMachine *the) { alarm_is_set = false; }

void xs_runtime_set_alarm(txMachine *the) {
  alarm_time = integer_argument(the, 0);
  // Back to the main loop, which schedules it.
  wake_time = board_milliseconds();
  alarm_is_set = true;
  was_interrupted = true;
}

void xs_runtime_milliseconds(txMachine *the) { return_integer(the, app_milliseconds()); }

void xs_runtime_heap(txMachine *the) {
  int32_t figures[] = {the->currentHeapCount, the->currentChunksSize, port_free_bytes(the),
                       xs_heap_end - xs_heap_start, port_unassigned_bytes(the)};
  return_integer(the, figures[integer_argument(the, 0)]);
}
