// What the app's console shows of a value, and JavaScript cannot see.
#include "built-ins.h"
#include "natives.h"

static txSlot *object_argument(txMachine *the, int index) {
  txSlot *slot = argument(the, index);
  return slot->kind == XS_REFERENCE_KIND ? slot->value.reference : NULL;
}

// The name that a function was made with.
void xs_inspect_function_name(txMachine *the) { return_function_name(the, argument(the, 0)); }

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

// A copy of a Map's or a Set's iterator, to be used up in its place. Undefined for any other object.
void xs_inspect_copy_iterator(txMachine *the) {
  enum { OF_ENTRIES = 2 };
  txSlot *iterator = object_argument(the, 0), *slot = iterator ? iterator->next : NULL;
  if (!slot || !(slot->flag & XS_INTERNAL_FLAG) || slot->kind != XS_REFERENCE_KIND) return;
  if (slot->ID != mxID(_Map) && slot->ID != mxID(_Set)) return;
  txSlot *prototype = slot->ID == mxID(_Map) ? &mxMapIteratorPrototype : &mxSetIteratorPrototype;
  mxPushSlot(prototype);
  txSlot *last = fxNewObjectInstance(the);
  for (; slot && slot->flag & XS_INTERNAL_FLAG; slot = slot->next) {
    last->next = fxDuplicateSlot(the, slot);
    last = last->next;
  }
  fxNextBooleanProperty(the, last, last->value.integer == OF_ENTRIES, mxID(_entries), XS_NO_FLAG);
  mxPullSlot(mxResult);
}
