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

// A built-in method is a primitive here (footprint.c), which most of XS does not expect. So it
// becomes an object when it is first read for anything but a call. Our natives have no ID, and stay.
#define IS_BUILT_IN_METHOD(slot) \
  ((slot)->kind == XS_HOST_FUNCTION_KIND && (slot)->value.hostFunction.builder->id != XS_NO_ID)
void port_box_method(txMachine *the, txSlot *method);

#define GET_HOOK \
  CALL_HOOK(IS_BUILT_IN_METHOD(slot) && byte != XS_CODE_CALL, port_box_method(the, mxStack))

#define DESCRIPTOR_HOOK \
  if (IS_BUILT_IN_METHOD(property)) port_box_method(the, property);

#define TO_JSON_HOOK \
  if (IS_BUILT_IN_METHOD(the->stack)) port_box_method(the, the->stack);

// XS's `typeof` looks for such a primitive in `slot`, and forgets to set that.
#define TYPEOF_HOOK slot = mxStack;

// XS never frees a key, and takes each new one from the end of its table. This may collect garbage.
txID port_find_free_key(txMachine *the);
#define NEW_KEY_HOOK id = port_find_free_key(the);
#define KEY_TAKEN_HOOK \
  if (the->keyIndex != id + 1) the->keyIndex--;
// Nothing else refers to a symbol's description until it has its key.
#define DESCRIPTION_HOOK mxPushClosure(description);

// Where JSON.stringify holds no pointer into a chunk.
void port_compact_if_wanted(txMachine *the);
#define JSON_VALUE_HOOK port_compact_if_wanted(the);

// A character class is built by one union for each range, or with the `i` flag for each character,
// and XS would keep them all. `set1` is the older operand. Powers of two let freed blocks fit again.
#define UNION_SIZE(size) (1u << (32 - __builtin_clz((size) - 1)))
#define UNION_HOOK \
  for (txTerm **link = (txTerm **)&parser->first, *term; (term = *link);) { \
    bool is_older = term == (txTerm *)set1; \
    if (is_older || term == (txTerm *)set2) { \
      *link = term->next; \
      c_free(term); \
    } else { \
      link = (txTerm **)&term->next; \
    } \
    if (is_older) break; \
  }

// A pattern's parser gets the machine's stack limit, and frees its terms if the heap runs out.
#define PATTERN_START_HOOK \
  txMachine *machine = the; \
  txJump guard = {.nextJump = machine->firstJump}; \
  machine->firstJump = &guard; \
  if (c_setjmp(guard.buffer) != 0) { \
    machine->firstJump = guard.nextJump; \
    fxPatternParserTerminate(parser); \
    fxJump(machine); \
  }
#define PATTERN_STACK_HOOK parser->stackLimit = machine->stackLimit;
#define PATTERN_END_HOOK machine->firstJump = guard.nextJump;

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
