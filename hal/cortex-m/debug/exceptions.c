// Whether a rejected promise is handled is known only later. So a throw into a promise saves its
// frames, and if the rejection turns out to be unhandled, the app stops and shows those.
#include "exceptions.h"

#include "control.h"
#include "lifecycle.h"
#include "main.h"
#include "natives.h"
#include "port.h"
#include "text.h"

#define MOST_SNAPSHOTS 4
#define LONGEST_TRACE 96
// With less free heap than this, a snapshot might itself run out of memory.
#define SNAPSHOT_BYTES 6144

typedef enum { FATE_UNCAUGHT, FATE_CAUGHT, FATE_UNKNOWN } Fate;

txSlot uncaught_exception;

// Each refers to an object whose first slot is the exception, and whose others are its frames.
static txSlot snapshots[MOST_SNAPSHOTS];
static uint32_t next_snapshot;
static uint16_t trace[LONGEST_TRACE];
static uint32_t trace_length;
static enum { NO_EXCEPTION, TRACED, REPORTED } state;

void exceptions_install(txMachine *the) {
  fxRemember(the, &uncaught_exception);
  for (int index = 0; index < MOST_SNAPSHOTS; index++) fxRemember(the, &snapshots[index]);
}

void exceptions_forget(void) {
  state = NO_EXCEPTION;
  uncaught_exception.kind = XS_UNDEFINED_KIND;
  for (int index = 0; index < MOST_SNAPSHOTS; index++) snapshots[index].kind = XS_UNDEFINED_KIND;
}

static txSlot *find_snapshot(const txSlot *exception) {
  for (txSlot *each = snapshots; each < snapshots + MOST_SNAPSHOTS; each++) {
    if (each->kind == XS_REFERENCE_KIND && value_is_same(each->value.reference->next, exception)) {
      return each;
    }
  }
  return NULL;
}

static Frame saved_frames(const txSlot *exception) {
  txSlot *snapshot = find_snapshot(exception);
  return frame_from_saved(snapshot ? snapshot->value.reference->next->next : NULL);
}

// `exception` must be a slot that the collector knows.
static void take_snapshot(txMachine *the, txSlot *exception) {
  static bool is_taking;
  if (is_taking || find_snapshot(exception) || !frame_from(the->frame, NULL).statement) return;
  is_taking = true;
  // Garbage does not count as free.
  if (port_free_bytes(the) < SNAPSHOT_BYTES && !runtime_is_serving) fxCollectGarbage(the);
  if (port_free_bytes(the) >= SNAPSHOT_BYTES) {
    txSlot *snapshot = &snapshots[next_snapshot++ % MOST_SNAPSHOTS];
    // The stack may be full, so nothing is pushed.
    txSlot *first = fxNewSlot(the);
    *first = (txSlot){.kind = XS_INSTANCE_KIND};
    snapshot->kind = XS_REFERENCE_KIND;
    snapshot->value.reference = first;
    frames_save(the, fxNextSlotProperty(the, first, exception, XS_NO_ID, XS_NO_FLAG));
  }
  is_taking = false;
}

static bool is_known(const txSlot *exception) {
  return state != NO_EXCEPTION && value_is_same(&uncaught_exception, exception);
}

static uint32_t take_trace(Frame frame, uint16_t into[LONGEST_TRACE]) {
  uint32_t length = 0;
  for (; frame.statement && length < LONGEST_TRACE; frame = frame_caller(frame)) {
    into[length++] = frame.statement;
  }
  return length;
}

// Notes where an exception came from: its snapshot, or else `frame`. Returns which that was.
static Frame note_uncaught(const txSlot *exception, Frame frame) {
  Frame saved = saved_frames(exception);
  if (saved.statement) frame = saved;
  state = TRACED;
  uncaught_exception.kind = exception->kind;
  uncaught_exception.value = exception->value;
  trace_length = take_trace(frame, trace);
  return frame;
}

static void on_uncaught(txMachine *the, const txSlot *exception, Frame frame) {
  // A `finally` throws it again.
  if (is_known(exception)) return;
  frame = note_uncaught(exception, frame);
  if (control_is_active() && control_is_awaited) control_on_uncaught(the, frame);
}

// XS starts a `catch` block by guarding it, and does not start `finally` or a loop's clean-up so.
static bool is_catch_block(const txJump *jump) {
  txU1 opcode = *jump->code;
  return opcode >= XS_CODE_CATCH_1 && opcode <= XS_CODE_CATCH_4;
}

static Fate fate_of_throw(txMachine *the) {
  // The handlers outside all of the app's frames are the runtime's, or those of a promise job.
  for (txJump *jump = the->firstJump; jump->nextJump; jump = jump->nextJump) {
    // One of XS's own may reject a promise, or clean up and throw again.
    if (!jump->flag) return FATE_UNKNOWN;
    if (is_catch_block(jump)) {
      return frame_from(jump->frame, NULL).statement ? FATE_CAUGHT : FATE_UNCAUGHT;
    }
  }
  return FATE_UNCAUGHT;
}

void __real_fxJump(txMachine *the);

void __wrap_fxJump(txMachine *the) {
  bool is_stubs = runtime_is_serving && !control_is_in_command;
  Frame frame = is_stubs ? (Frame){0} : frame_from(the->frame, the->scope);
  if (frame.statement) {
    Fate fate = fate_of_throw(the);
    txSlot *snapshot = find_snapshot(&mxException);
    if (fate == FATE_CAUGHT && snapshot) snapshot->kind = XS_UNDEFINED_KIND;
    if (fate == FATE_UNKNOWN) take_snapshot(the, &mxException);
    if (fate == FATE_UNCAUGHT) on_uncaught(the, &mxException, frame);
    if (control_is_active()) control_on_unwind(the, the->firstJump);
  }
  __real_fxJump(the);
}

void port_on_rejection(txMachine *the, txSlot *reason) { take_snapshot(the, reason); }

void app_before_report(txMachine *the) {
  if (!lifecycle_is_ending) on_uncaught(the, the->stack, (Frame){0});
}

void __real_fxCaptureErrorStack(txMachine *the, txSlot *error, txSlot *frame);

// XS takes a frame's statement number for the key of its file's name. Only the app's frames are
// kept.
void __wrap_fxCaptureErrorStack(txMachine *the, txSlot *error, txSlot *frame) {
  __real_fxCaptureErrorStack(the, error, frame);
  txSlot *last = error->value.reference;
  for (txSlot *entry = last->next; entry; entry = entry->next) {
    uint16_t number = entry->ID;
    if (number == 0 || number >= app_statement_count) continue;
    const AppStatement *statement = &app_statements[number];
    entry->kind = XS_KEY_X_KIND;
    entry->ID = fxFindName(the, (txString)statement->function->file);
    entry->value.key.string = (txString)statement->function->name;
    entry->value.key.sum = statement->line;
    last->next = entry;
    last = entry;
  }
  last->next = NULL;
}

static void add_place(txMachine *the, Text *text, const char *name, const char *file,
                      uint32_t line) {
  text_add(text, "\n at ");
  text_add(text, name);
  text_add(text, " (");
  text_add(text, file ? file : "");
  text_add(text, ":");
  text_add_number(the, text, line);
  text_add(text, ")");
}

static void add_trace(txMachine *the, Text *text, const uint16_t *trace, uint32_t trace_length) {
  for (uint32_t index = 0, count; index < trace_length; index += count) {
    const AppStatement *statement = &app_statements[trace[index]];
    for (count = 1; index + count < trace_length && trace[index + count] == trace[index];) count++;
    add_place(the, text, statement->function->name, statement->function->file, statement->line);
    if (count == 1) continue;
    text_add(text, ", ");
    text_add_number(the, text, count);
    text_add(text, " times");
  }
}

// Where an error was made, for one whose throw is not known.
static void add_error_stack(txMachine *the, Text *text, const txSlot *exception) {
  txSlot *error = exception->kind == XS_REFERENCE_KIND ? exception->value.reference->next : NULL;
  if (!error || error->kind != XS_ERROR_KIND || !error->value.error.info) return;
  for (txSlot *entry = error->value.error.info->next; entry; entry = entry->next) {
    add_place(the, text, entry->value.key.string, fxGetKeyName(the, entry->ID),
              entry->value.key.sum);
  }
}

// The frames of the stopped app. Between two callbacks, it says only whether a promise job is next.
void xs_app_describe_place(txMachine *the) {
  uint16_t frames[LONGEST_TRACE];
  Range room = range_argument(the, 0);
  Text text = {.into = room.start, .end = room.end - room.start};
  add_trace(the, &text, frames, take_trace(view.top, frames));
  if (text.length == 0 && the->hasPromiseJobs) text_add(&text, "jobs");
  return_integer(the, room.start - room.base + (text.length < text.end ? text.length : text.end));
}

void xs_app_exception(txMachine *the) {
  mxResult->kind = uncaught_exception.kind;
  mxResult->value = uncaught_exception.value;
}

// An exception that has stopped the app has been reported, and comes here again at the end.
void xs_app_is_reported(txMachine *the) {
  bool is_reported = lifecycle_is_ending || (is_known(argument(the, 0)) && state == REPORTED);
  if (is_reported) state = NO_EXCEPTION;
  return_boolean(the, is_reported);
}

void xs_app_describe_exception(txMachine *the) {
  txSlot *exception = argument(the, 0);
  Range room = range_argument(the, 1);
  if (!is_known(exception)) note_uncaught(exception, (Frame){0});
  Text text = {.into = room.start, .end = room.end - room.start};
  if (value_class(exception) == IS_STRING) text_add_string(&text, exception->value.string);
  else text_add_description(the, &text, exception);
  if (trace_length > 0) add_trace(the, &text, trace, trace_length);
  else add_error_stack(the, &text, exception);
  state = control_stop == STOP_EXCEPTION && !control_is_in_command ? REPORTED : NO_EXCEPTION;
  return_integer(the, room.start - room.base + (text.length < text.end ? text.length : text.end));
}
