#include "built-ins.h"

#include "natives.h"

void return_function_name(txMachine *the, txSlot *function) {
  bool is_function = mxIsReference(function) && mxIsFunction(function->value.reference);
  txID id = is_function ? mxFunctionInstanceCode(function->value.reference)->ID : XS_NO_ID;
  // Only the keys in flash stay where they are.
  fxStringX(the, mxResult, id != XS_NO_ID && id < the->keyOffset ? fxGetKeyName(the, id) : "");
}

static void get_name(txMachine *the) { return_function_name(the, mxThis); }

static void set_stack(txMachine *the) {
  mxPushSlot(argument(the, 0));
  mxPushSlot(mxThis);
  mxDefineID(mxID(_stack), XS_DONT_ENUM_FLAG, XS_GET_ONLY);
}

void complete_built_ins(txMachine *the) {
  // One getter takes less of the heap than a property for each function.
  mxPush(mxFunctionPrototype);
  txSlot *last = fxLastProperty(the, the->stack->value.reference);
  fxNextHostAccessorProperty(the, last, get_name, NULL, mxID(_name), XS_DONT_ENUM_FLAG);
  mxPop();
  txSlot *stack = mxBehaviorGetProperty(the, mxErrorPrototype.value.reference, mxID(_stack), 0, XS_OWN);
  stack->value.accessor.setter = fxNewHostFunction(the, set_stack, 1, XS_NO_ID, XS_NO_ID);
  mxPop();
}

txSlot *__real_fxCheckIteratorResult(txMachine *the, txSlot *result);

// XS's iterators would return the same object from every `next`, and so change a result that the app
// has kept. `result` is the iterator's slot for that object. Returns the new one's `value`.
txSlot *__wrap_fxCheckIteratorResult(txMachine *the, txSlot *result) {
  bool is_done = __real_fxCheckIteratorResult(the, result)->next->value.boolean;
  mxPush(mxObjectPrototype);
  txSlot *object = fxNewObjectInstance(the);
  txSlot *value = fxNextUndefinedProperty(the, object, mxID(_value), XS_DONT_DELETE_FLAG);
  // The iterator keeps its own state in `done`.
  fxNextBooleanProperty(the, value, is_done, mxID(_done), XS_DONT_DELETE_FLAG | XS_DONT_SET_FLAG);
  result->value.reference = object;
  mxPullSlot(mxResult);
  return value;
}
