// Reads and changes XS's values without running any code and without allocating.
#ifndef VALUES_H
#define VALUES_H

#include "tables.h"
#include "xsAll.h"

// The kind of a value that is not there to be read. Its integer is the `Constant` that says why.
#define UNAVAILABLE_KIND XS_HOME_KIND

typedef struct {
  txSlot slot;
  txSlot key; // For an entry of a collection.
  txSlot *home; // The slot to change, if the value may be changed.
  txSlot *typed_array; // Or else the typed array whose element it is.
} Value;

// Makes `value` that of a variable's or property's slot. A null pointer makes it unavailable.
void value_load(Value *value, txSlot *slot);

// One of tables.h's `IS_` bits.
uint32_t value_class(const txSlot *slot);
Constant value_constant(const txSlot *slot);
double value_number(const txSlot *slot);
bool value_is_same(const txSlot *a, const txSlot *b);

// The slot of an object's property, its own or its prototypes', or a null pointer.
txSlot *value_find_property(txSlot *instance, txID id);

// Replaces an object by one of its properties. `name` may be private, or an index.
void value_enter_property(txMachine *the, Value *value, const char *name);

// A collection's entries are an array's elements, those of a map or set, or an object's properties.
uint32_t value_entry_count(txMachine *the, const txSlot *collection);
// Replaces a collection by one of them. False if it has no such entry.
bool value_enter_entry(txMachine *the, Value *value, uint32_t index);

// Stores a number or boolean in the value's place. False if it has none.
bool value_store(txMachine *the, const Value *value, txSlot *replacement);

#endif
