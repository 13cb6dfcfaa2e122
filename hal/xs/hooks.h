// What a board's interpreter calls besides XS's own code. tools/firmware/engine-hooks.ts puts these
// macros into it. Those for the debugger do nothing, the poll aside, until a statement mark has run.
#ifndef XS_HOOKS_H
#define XS_HOOKS_H

#include "xsAll.h"

// A mark is XS_CODE_LINE, the statement's number in two bytes, and the mask of its bit among
// `port_traps`. It takes the place of a 4-byte integer and its pop.
#define MARK_SIZE 6
// The integers that stand for marks: this, plus a statement's number.
#define MARK_BASE 0x7e000000

// A frame keeps its statement's number, or 0, in its environment slot. That of a generator or an
// async function keeps the instance there too. XS uses neither field without mxDebug.
#define STATEMENT_OF(environment) ((uint16_t)(environment)->ID)
#define INSTANCE_OF(environment) ((environment)->next)

#define NO_POLL ((const txByte *)UINTPTR_MAX)

// Code from this address on calls port_poll in every loop and call. An interrupt may set it.
extern const txByte *volatile port_poll_from;
// Does what the collector has put off, and calls port_on_poll.
void port_poll(txMachine *the);
void port_on_poll(txMachine *the);

// A bit for each statement that calls port_on_statement.
extern const uint8_t *port_traps;
void port_on_statement(txMachine *the);

// While this is set, frames with a statement report that they leave, and that they are resumed.
extern bool port_traps_frames;
void port_on_return(txMachine *the, txSlot *result);
void port_on_resume(txSlot *instance);

void port_on_rejection(txMachine *the, txSlot *reason);

// The machine's state is in the interpreter's variables, and only the collector would change it.
#define CALL_HOOK(condition, call) \
  if (__builtin_expect(condition, 0)) { \
    mxSaveState; \
    call; \
  }

#define POLL_HOOK CALL_HOOK(mxCode >= port_poll_from, port_poll(the))

#define STATEMENT_HOOK \
  index = mxRunU2(1); \
  mxEnvironment->ID = index; \
  CALL_HOOK(port_traps[index >> 3] & mxRunU1(3), port_on_statement(the)) \
  mxNextCode(MARK_SIZE); \
  mxBreak;

#define RETURN_HOOK \
  CALL_HOOK(port_traps_frames && STATEMENT_OF(mxEnvironment), port_on_return(the, slot))

#define RESUME_HOOK \
  INSTANCE_OF(mxEnvironment) = generator; \
  if (port_traps_frames) port_on_resume(generator);

// A tail call would take its caller out of the backtrace.
#define TAIL_CALL_HOOK \
  if (STATEMENT_OF(mxEnvironment)) goto XS_CODE_RUN_ALL;

#define REJECTION_HOOK port_on_rejection(the, argument);

// XS's own executor throws only if the heap or the stack runs out. Were that to reject the promise,
// its maker would miss the executor's results, and throw a TypeError.
#define EXECUTOR_THROW_HOOK \
  txSlot *executor = argument->kind == XS_REFERENCE_KIND ? argument->value.reference->next : NULL; \
  if (executor && executor->kind == XS_CALLBACK_KIND && \
      executor->value.callback.address == fxNewPromiseCapabilityCallback) fxJump(the);

// A built-in method is a primitive here (footprint.c), which much of XS does not expect.
#define IS_BUILT_IN_METHOD(slot) ((slot)->kind == XS_HOST_FUNCTION_KIND)
#define METHOD_TO_OBJECT(slot) \
  if (IS_BUILT_IN_METHOD(slot)) fxToInstance(the, slot);

// XS's `typeof` looks for one in `slot`, and forgets to set that.
#define TYPEOF_HOOK slot = mxStack;

// For the functions that take only an object for a function, as `map` and `then` do.
#define OPERANDS_HOOK \
  METHOD_TO_OBJECT(mxThis) \
  for (txInteger each = 0; each < mxArgc; each++) METHOD_TO_OBJECT(mxArgv(each))

#define CALLBACK_HOOK \
  if (argi < mxArgc) METHOD_TO_OBJECT(mxArgv(argi))

#define TO_JSON_HOOK METHOD_TO_OBJECT(the->stack)

// Only `===` and `!==` know that one is the same as itself.
#define SAME_VALUE_HOOK \
  if (IS_BUILT_IN_METHOD(a) && IS_BUILT_IN_METHOD(b)) \
    return a->value.hostFunction.builder == b->value.hostFunction.builder;

#define LOOSE_EQUALITY_HOOK \
  if (IS_BUILT_IN_METHOD(mxStack) && IS_BUILT_IN_METHOD(mxStack + 1)) { \
    for (slot = mxStack; slot <= mxStack + 1; slot++) { \
      slot->value.integer = (txInteger)slot->value.hostFunction.builder; \
      slot->kind = XS_INTEGER_KIND; \
    } \
  }

#define STACK_CHECK_HOOK fxCheckCStack(the);

// XS's collector recurses into arrays and closures. Below this much of the C stack, an object is
// only marked and put in a list, and its properties are marked when the recursion has unwound.
#define MARKING_STACK_BYTES 512
extern char *port_marking_floor;
extern txSlot *port_unscanned;

#define MARKING_START_HOOK port_marking_floor = (char *)__builtin_frame_address(0) - MARKING_STACK_BYTES;

#define MARK_INSTANCE_HOOK \
  if ((char *)__builtin_frame_address(0) < port_marking_floor) { \
    theCurrent->flag |= XS_MARK_FLAG; \
    theCurrent->value.instance.garbage = port_unscanned; \
    port_unscanned = theCurrent; \
    return; \
  }

#define MARKING_END_HOOK \
  while ((aSlot = port_unscanned)) { \
    port_unscanned = aSlot->value.instance.garbage; \
    aSlot->flag &= ~XS_MARK_FLAG; \
    fxMarkInstance(the, aSlot, theMarker); \
  }

void port_after_collection(txMachine *the, bool has_compacted);
#define COLLECTED_HOOK port_after_collection(the, theFlag & XS_COMPACT_FLAG);

#endif
