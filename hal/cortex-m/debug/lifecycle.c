#include "lifecycle.h"

#include "exceptions.h"
#include "frames.h"
#include "io.h"
#include "main.h"
#include "natives.h"
#include "port.h"
#include "traps.h"

const int app_hidden_slots = STUB_SLOTS;
bool lifecycle_is_ending;

static txSlot app;
static txSlot *last_global;

// The app's script only hands over a function with its top-level code.
void xs_app_define(txMachine *the) {
  app = *argument(the, 0);
  fxRemember(the, &app);
  last_global = fxLastProperty(the, mxGlobal.value.reference);
  traps_clear();
  exceptions_install(the);
}

void xs_app_keep(txMachine *the) { modules_keep(the, integer_argument(the, 0), argument(the, 1)); }

static void drop_promise_jobs(txMachine *the) {
  mxPendingJobs.value.reference->next = NULL;
  mxRunningJobs.value.reference->next = NULL;
  mxUnhandledPromises.value.reference->next = NULL;
  the->hasPromiseJobs = false;
}

void lifecycle_abandon(txMachine *the) {
  drop_promise_jobs(the);
  if (!the->firstJump) return;
  lifecycle_is_ending = true;
  while (the->firstJump->nextJump) {
    txJump *jump = the->firstJump;
    the->firstJump = jump->nextJump;
    // The interpreter's come from malloc.
    if (jump->flag) free(jump);
  }
  longjmp(the->firstJump->buffer, 1);
}

static void run_app(txMachine *the) {
  mxPushUndefined();
  mxPush(app);
  mxCall();
  mxRunCount(0);
}

void lifecycle_start(txMachine *the) {
  lifecycle_is_ending = false;
  drop_promise_jobs(the);
  modules_drop();
  exceptions_forget();
  txSlot *global = mxGlobal.value.reference;
  while (last_global->next) {
    last_global->next->flag &= ~XS_DONT_DELETE_FLAG;
    if (!mxBehaviorDeleteProperty(the, global, last_global->next->ID, 0)) break;
  }
  app_reset_clock();
  io_reset();
  port_enter(the, run_app);
  fxCollectGarbage(the);
}
