// What the app's console shows of a value, and JavaScript cannot see.
#include "natives.h"

static txSlot *object_argument(txMachine *the, int index) {
  txSlot *slot = argument(the, index);
  return slot->kind == XS_REFERENCE_KIND ? slot->value.reference : NULL;
}

// The name that a function was made with.
void xs_inspect_function_name(txMachine *the) {
  txSlot *function = object_argument(the, 0), *slot = argument(the, 0);
  txID id = XS_NO_ID;
  if (function && mxIsFunction(function)) id = mxFunctionInstanceCode(function)->ID;
  else if (slot->kind == XS_HOST_FUNCTION_KIND) id = slot->value.hostFunction.builder->id;
  // Only the keys in flash stay where they are.
  fxStringX(the, mxResult, id != XS_NO_ID && id < the->keyOffset ? fxGetKeyName(the, id) : "");
}

// Sets the `state` and `result` of the second argument.
void xs_inspect_promise(txMachine *the) {
  txSlot *promise = object_argument(the, 0);
  if (!promise || !mxIsPromise(promise)) return;
  int status = mxPromiseStatus(promise)->value.integer;
  mxPushStringX(status == mxFulfilledStatus ? "fulfilled" : status == mxRejectedStatus ? "rejected" : "pending");
  mxPushSlot(argument(the, 1));
  mxSetID(fxID(the, "state"));
  mxPushSlot(mxPromiseResult(promise));
  mxPushSlot(argument(the, 1));
  mxSetID(fxID(the, "result"));
}
