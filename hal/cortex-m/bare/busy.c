// In a plain image the stub waits for the app's callback, unless that seems never to end. A debug
// image replaces all of these.
#include "hooks.h"
#include "main.h"

#define WEAK __attribute__((weak))

WEAK void port_on_poll(txMachine *the) {
  port_poll_from = NO_POLL;
  if (runtime_is_serving || !runtime_is_overdue()) return;
  if (the->stack - the->stackBottom >= STUB_SLOTS) runtime_serve(0);
}

WEAK const int app_hidden_slots = 0;
WEAK void app_between_turns(txMachine *the) {}
WEAK bool app_on_idle(void) { return false; }
WEAK void app_before_report(txMachine *the) {}
WEAK void port_on_rejection(txMachine *the, txSlot *reason) {}

// With no marks in the script, the interpreter never comes to these.
WEAK void port_on_statement(txMachine *the) {}
WEAK void port_on_return(txMachine *the, txSlot *result) {}
WEAK void port_on_resume(txSlot *instance) {}
