// What a board's interpreter calls besides XS's own code. tools/firmware/engine-hooks.ts puts these
// macros into it. Apart from the poll, they do nothing until a statement mark has run.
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

// Code from this address on calls port_on_poll in every loop and call. An interrupt may set it.
extern const txByte *volatile port_poll_from;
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

#define POLL_HOOK CALL_HOOK(mxCode >= port_poll_from, port_on_poll(the))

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

#endif
