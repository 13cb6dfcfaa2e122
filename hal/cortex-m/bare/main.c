// The main loop, and the native side of runtime.ts and of the app's API.
#include "board.h"
#include "footprint.h"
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

static txSlot on_events, on_uncaught;
static txMachine *machine;
static uint32_t events, alarm_time, wake_time;
static bool alarm_is_set, is_busy;

static void keep(txMachine *the, txSlot *root, int index) {
  *root = *argument(the, index);
  fxRemember(the, root);
}

void xs_runtime_listen(txMachine *the) {
  keep(the, &on_events, 0);
  keep(the, &on_uncaught, 1);
  omits_function_properties = false;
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
  mxTry(the) { call_with_top_of_stack(the, &on_uncaught); }
  // There is nobody left to tell.
  mxCatch(the) {}
}

static void deliver_events(txMachine *the) {
  // If the handler throws, it is called again to finish.
  is_busy = true;
  mxPushInteger(events);
  call_with_top_of_stack(the, &on_events);
  is_busy = fxToBoolean(the, the->stack);
}

static uint32_t alarm_events(uint32_t now) {
  if (!alarm_is_set || (int32_t)(alarm_time - now) > 0) return 0;
  alarm_is_set = false;
  return EVENT_ALARM;
}

static void schedule_wake(uint32_t now) {
  int32_t wait = serial_time_to_quiet(now), to_alarm = alarm_time - now;
  if (alarm_is_set && to_alarm < wait) wait = to_alarm;
  board_wake_after(wait < 1 ? 1 : wait);
  wake_time = now + wait;
}

static bool has_work(void) {
  if (machine->hasPromiseJobs) return true;
  if (!was_interrupted) return false;
  uint32_t now = board_milliseconds();
  if ((int32_t)(now - wake_time) >= 0 || serial_has_events()) return true;
  // The board's timer may have been a little early.
  board_wake_after(wake_time - now);
  was_interrupted = false;
  return false;
}

void runtime_main(void) {
  program_install((uint32_t)program_ram_start, program_ram_end - program_ram_start);
  shorten_lookups();
  runtime_has_work = has_work;
  txMachine *the = port_create(xs_heap_start, xs_heap_end - xs_heap_start, STACK_SLOTS);
  machine = the;
  the->stackLimit = runtime_stack_bottom + STACK_MARGIN;
  uint32_t first_events = serial_events(board_milliseconds());
  port_enter(the, port_run_script);
  fxCollectGarbage(the);
  for (events = first_events;; events = 0) {
    was_interrupted = false;
    uint32_t now = board_milliseconds();
    events |= serial_events(now) | alarm_events(now);
    if (events & (EVENT_READY | EVENT_HANGUP)) restart_forget_client();
    schedule_wake(now);
    if (events || is_busy || the->hasPromiseJobs) port_enter(the, deliver_events);
    else wait_for_work();
  }
}

void xs_runtime_set_alarm(txMachine *the) {
  alarm_time = integer_argument(the, 0);
  // Back to the main loop, which schedules it.
  wake_time = board_milliseconds();
  alarm_is_set = true;
  was_interrupted = true;
}

void xs_runtime_milliseconds(txMachine *the) { return_integer(the, board_milliseconds()); }

void xs_runtime_heap(txMachine *the) {
  int32_t figures[] = {the->currentHeapCount, the->currentChunksSize, port_free_bytes(the),
                       xs_heap_end - xs_heap_start};
  return_integer(the, figures[integer_argument(the, 0) & 3]);
}

void xs_pin_mode(txMachine *the) {
  board_pin_mode(integer_argument(the, 0), integer_argument(the, 1));
}

void xs_pin_write(txMachine *the) {
  board_pin_write(integer_argument(the, 0), integer_argument(the, 1));
}

void xs_pin_read(txMachine *the) { return_boolean(the, board_pin_read(integer_argument(the, 0))); }
