// Makes XS fit a small chip. The Moddable SDK keeps the built-in objects in flash, but here they
// and the stub's functions fill the heap. The linker sends calls of each `X` to `__wrap_X`.
#include "footprint.h"

#include "port.h"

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

// These are left out for the sake of flash: modules, Atomics, Proxy and Reflect, and time zones.
const char __wrap_gxTypeAtomics;
void __wrap__tzset_unlocked(void) {}
void __wrap_fxBuildProxy(txMachine *the) {}
void __wrap_fxBuildModule(txMachine *the) {}
void __wrap_fxBuildAtomics(txMachine *the) {}
void __wrap_fxRunImport(txMachine *the, txSlot *realm, txID id) {
  mxTypeError("this runtime has no modules");
}
