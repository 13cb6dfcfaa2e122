// Makes XS fit a small chip. The Moddable SDK keeps the built-in objects in flash, but here they
// and the stub's functions fill the heap. The linker sends calls of each `X` to `__wrap_X`.
#include "footprint.h"

#include "hooks.h"
#include "port.h"

#define MOST_SHARED_HOMES 96

bool omits_function_properties = true;

txSlot *__real_fxNewFunctionLength(txMachine *the, txSlot *function, txNumber length);
txSlot *__real_fxNewFunctionName(txMachine *the, txSlot *function, txID id, txIndex index,
                                 txID former, txString prefix);
void __real_fxDefaultFunctionPrototype(txMachine *the);

txSlot *__wrap_fxNewFunctionLength(txMachine *the, txSlot *function, txNumber length) {
  return omits_function_properties ? NULL : __real_fxNewFunctionLength(the, function, length);
}

txSlot *__wrap_fxNewFunctionName(txMachine *the, txSlot *function, txID id, txIndex index,
                                 txID former, txString prefix) {
  if (omits_function_properties) return NULL;
  return __real_fxNewFunctionName(the, function, id, index, former, prefix);
}

// A class gets its prototype in another way.
void __wrap_fxDefaultFunctionPrototype(txMachine *the) {
  if (!omits_function_properties) __real_fxDefaultFunctionPrototype(the);
}

// A built-in method takes one slot as a primitive, and six as an object.
txSlot *__wrap_fxNextHostFunctionProperty(txMachine *the, txSlot *last, txCallback call,
                                          txInteger length, txID id, txFlag flag) {
  txHostFunctionBuilder *builder = port_take_permanent(sizeof *builder);
  *builder = (txHostFunctionBuilder){call, length, id};
  txSlot *property = fxNewSlot(the);
  last->next = property;
  property->ID = id;
  property->flag = flag;
  property->kind = XS_HOST_FUNCTION_KIND;
  property->value.hostFunction.builder = builder;
  property->value.hostFunction.profileID = XS_NO_ID;
  return property;
}

static void replace_method(txSlot *slot, const txHostFunctionBuilder *builder, txSlot *function) {
  if (slot->kind != XS_HOST_FUNCTION_KIND || slot->value.hostFunction.builder != builder) return;
  slot->kind = XS_REFERENCE_KIND;
  slot->value.reference = function;
}

// The object takes the primitive's place everywhere, since some methods have several names.
void port_box_method(txMachine *the, txSlot *method) {
  const txHostFunctionBuilder *builder = method->value.hostFunction.builder;
  // The app will see it too, even if the runtime is the first to.
  bool was_omitting = omits_function_properties;
  omits_function_properties = false;
  txSlot *function = fxToInstance(the, method);
  omits_function_properties = was_omitting;
  FOR_EACH_SLOT(the, slot) replace_method(slot, builder, function);
  replace_method(&mxArrayIteratorFunction, builder, function);
}

static bool is_same_home(const txSlot *a, const txSlot *b) {
  return a->value.home.object == b->value.home.object && a->value.home.module == b->value.home.module;
}

// After its code, a function has a slot with its module, and the class that it is a method of. That is
// the last slot of nearly all of the runtime's, so they can share it, as long as nothing adds a
// property to them.
void xs_runtime_share_homes(txMachine *the) {
  txSlot *homes[MOST_SHARED_HOMES];
  int count = 0;
  FOR_EACH_SLOT(the, slot) {
    txSlot *code = slot->kind == XS_INSTANCE_KIND ? slot->next : NULL;
    bool is_function = code && (code->kind == XS_CODE_X_KIND || code->kind == XS_CALLBACK_KIND);
    if (!is_function || code->next->next || slot->flag & XS_DONT_PATCH_FLAG) continue;
    int index = 0;
    while (index < count && !is_same_home(homes[index], code->next)) index++;
    if (index == MOST_SHARED_HOMES) continue;
    if (index == count) homes[count++] = code->next;
    code->next = homes[index];
    slot->flag |= XS_DONT_PATCH_FLAG;
  }
}

// These are left out for the sake of flash: modules, Atomics, Proxy and Reflect, and time zones.
const char __wrap_gxTypeAtomics;
void __wrap__tzset_unlocked(void) {}
void __wrap_fxBuildProxy(txMachine *the) {}
void __wrap_fxBuildModule(txMachine *the) {}
void __wrap_fxBuildAtomics(txMachine *the) {}
void __wrap_fxRunImport(txMachine *the, txSlot *realm, txID id) {
  mxTypeError("this runtime has no modules");
}
