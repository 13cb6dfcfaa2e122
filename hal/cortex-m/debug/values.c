#include "values.h"

static txSlot undefined;

void value_load(Value *value, txSlot *slot) {
  if (slot && slot->kind == XS_CLOSURE_KIND) slot = slot->value.closure;
  value->slot =
      slot ? *slot : (txSlot){.kind = UNAVAILABLE_KIND, .value.integer = CONSTANT_UNAVAILABLE};
  bool is_data = slot && slot != &undefined && slot->kind >= 0 && slot->kind <= XS_REFERENCE_KIND;
  value->home = is_data ? slot : NULL;
  value->typed_array = NULL;
}

// The slot that says what kind of built-in object this is, or a null pointer.
static txSlot *internal_slot(const txSlot *slot) {
  txSlot *first = slot->value.reference->next;
  return first && first->flag & XS_INTERNAL_FLAG ? first : NULL;
}

static uint32_t typed_array_class(const txSlot *array) {
  const txTypeDispatch *dispatch = array->value.typedArray.dispatch;
  txID name = dispatch->constructorID;
  // Reading a BigInt allocates.
  if (name == mxID(_BigInt64Array) || name == mxID(_BigUint64Array)) return IS_OTHER;
  if (name == mxID(_Float32Array) || name == mxID(_Float64Array)) return IS_ARRAY;
  return dispatch->size == 1 ? IS_BYTE_ARRAY : IS_INTEGER_ARRAY;
}

static uint32_t object_class(const txSlot *slot) {
  if (mxIsFunction(slot->value.reference)) return IS_OTHER;
  txSlot *internal = internal_slot(slot);
  if (!internal) return IS_OBJECT;
  switch (internal->kind) {
    // Any object keeps its indexed properties in a slot of this kind.
    case XS_ARRAY_KIND: return internal->ID == XS_ARRAY_BEHAVIOR ? IS_ARRAY : IS_OBJECT;
    case XS_TYPED_ARRAY_KIND: return typed_array_class(internal);
    case XS_MAP_KIND: return IS_MAP;
    case XS_SET_KIND: return IS_SET;
    default: return IS_OBJECT;
  }
}

uint32_t value_class(const txSlot *slot) {
  switch (slot->kind) {
    case XS_INTEGER_KIND:
    case XS_NUMBER_KIND: return IS_NUMBER;
    case XS_STRING_KIND:
    case XS_STRING_X_KIND: return IS_STRING;
    case XS_BOOLEAN_KIND: return IS_BOOLEAN;
    case XS_REFERENCE_KIND: return object_class(slot);
    case XS_SYMBOL_KIND:
    case XS_BIGINT_KIND:
    case XS_BIGINT_X_KIND:
    case XS_HOST_FUNCTION_KIND: return IS_OTHER;
    default: return IS_NOTHING;
  }
}

Constant value_constant(const txSlot *slot) {
  if (slot->kind == XS_UNDEFINED_KIND) return CONSTANT_UNDEFINED;
  if (slot->kind == XS_NULL_KIND) return CONSTANT_NULL;
  if (slot->kind == XS_UNINITIALIZED_KIND) return CONSTANT_UNINITIALIZED;
  if (slot->kind == UNAVAILABLE_KIND) return slot->value.integer;
  if (slot->kind == XS_ACCESSOR_KIND) return CONSTANT_GETTER;
  switch (value_class(slot)) {
    case IS_NOTHING: return CONSTANT_UNAVAILABLE;
    case IS_NUMBER: return CONSTANT_NUMBER;
    case IS_STRING: return CONSTANT_STRING;
    case IS_BOOLEAN: return CONSTANT_BOOLEAN;
    case IS_OTHER: return CONSTANT_OTHER;
    default: return CONSTANT_OBJECT;
  }
}

double value_number(const txSlot *slot) {
  return slot->kind == XS_INTEGER_KIND ? slot->value.integer : slot->value.number;
}

bool value_is_same(const txSlot *a, const txSlot *b) {
  if (a->kind != b->kind) return false;
  if (a->kind == XS_NUMBER_KIND) return memcmp(&a->value, &b->value, sizeof(txNumber)) == 0;
  if (a->kind == XS_SYMBOL_KIND) return a->value.symbol == b->value.symbol;
  return a->kind <= XS_NULL_KIND || a->value.integer == b->value.integer;
}

static txSlot *own_property(txSlot *instance, txID id) {
  for (txSlot *slot = instance->next; slot; slot = slot->next) {
    if (!(slot->flag & XS_INTERNAL_FLAG) && slot->ID == id) return slot;
    if (slot->kind != XS_PRIVATE_KIND) continue;
    for (txSlot *field = slot->value.private.first; field; field = field->next) {
      if (field->ID == id) return field;
    }
  }
  return NULL;
}

txSlot *value_find_property(txSlot *instance, txID id) {
  for (; instance && id != XS_NO_ID; instance = instance->value.instance.prototype) {
    txSlot *slot = own_property(instance, id);
    if (slot) return slot;
  }
  return NULL;
}

static txSlot *indexed_properties(txSlot *instance) {
  txSlot *slot = instance->next;
  while (slot && slot->flag & XS_INTERNAL_FLAG && slot->kind != XS_ARRAY_KIND) slot = slot->next;
  return slot && slot->kind == XS_ARRAY_KIND ? slot : NULL;
}

static void load_element(txMachine *the, Value *value, txSlot *instance, uint32_t index) {
  txSlot *array = indexed_properties(instance);
  txSlot *element = array ? fxGetIndexProperty(the, array, index) : NULL;
  value_load(value, element ? element : &undefined);
}

void value_enter_property(txMachine *the, Value *value, const char *name) {
  txKind kind = value->slot.kind;
  if (kind != XS_REFERENCE_KIND) {
    value_load(value, NULL);
    if (kind == XS_UNDEFINED_KIND) value->slot.value.integer = CONSTANT_OF_UNDEFINED;
    if (kind == XS_NULL_KIND) value->slot.value.integer = CONSTANT_OF_NULL;
    return;
  }
  txSlot *instance = value->slot.value.reference;
  char *rest;
  uint32_t index = strtoul(name, &rest, 10);
  bool is_index = isdigit((uint8_t)name[0]) && !*rest && (name[0] != '0' || !name[1]);
  if (is_index) return load_element(the, value, instance, index);
  txID id = fxFindName(the, (txString)name);
  txSlot *property = value_find_property(instance, id);
  value_load(value, property ? property : &undefined);
  // Other objects share what is inherited.
  if (property != own_property(instance, id)) value->home = NULL;
}

// A typed array's slots are followed by its view of a buffer, and by that buffer.
static txSlot *buffer_of(txSlot *array) { return array->next->next->value.reference->next; }

static uint32_t typed_array_length(txSlot *array) {
  txSlot *buffer = buffer_of(array);
  if (!buffer->value.arrayBuffer.address) return 0;
  int32_t size = array->next->value.dataView.size;
  int32_t room = buffer->next->value.bufferInfo.length - array->next->value.dataView.offset;
  // A view that follows a resizable buffer has a negative size.
  if (room < 0 || size > room) return 0;
  return (size < 0 ? room : size) >> array->value.typedArray.dispatch->shift;
}

static int32_t element_offset(txSlot *array, uint32_t index) {
  return array->next->value.dataView.offset + (index << array->value.typedArray.dispatch->shift);
}

// Counts the slots of a list that are not hidden, up to the one at `index`.
static txSlot *nth_listed(txSlot *slot, uint32_t index, uint32_t *count) {
  for (; slot; slot = slot->next) {
    txSlot *fields = slot->kind == XS_PRIVATE_KIND ? slot->value.private.first : NULL;
    txSlot *field = fields ? nth_listed(fields, index, count) : NULL;
    if (field) return field;
    if (slot->flag & (XS_INTERNAL_FLAG | XS_DONT_ENUM_FLAG)) continue;
    if (*count == index) return slot;
    ++*count;
  }
  return NULL;
}

uint32_t value_entry_count(txMachine *the, const txSlot *collection) {
  txSlot *instance = collection->value.reference, *first = instance->next;
  uint32_t class = value_class(collection);
  if (class & (IS_MAP | IS_SET)) return first->next->next->value.integer;
  if (class != IS_OBJECT) {
    return first->kind == XS_ARRAY_KIND ? first->value.array.length : typed_array_length(first);
  }
  txSlot *array = indexed_properties(instance);
  uint32_t count = array ? fxGetIndexSize(the, array) : 0;
  nth_listed(first, UINT32_MAX, &count);
  return count;
}

static void enter_own_property(txMachine *the, Value *value, uint32_t index) {
  txSlot *instance = value->slot.value.reference, *array = indexed_properties(instance);
  uint32_t count = array ? fxGetIndexSize(the, array) : 0;
  if (index < count) {
    txSlot *element = array->value.array.address + index;
    // An element has its index where other slots have their successor.
    fxUnsigned(the, &value->key, (txIndex)element->next);
    return value_load(value, element);
  }
  txSlot *property = nth_listed(instance->next, index, &count);
  txSlot *key = fxGetKey(the, property->ID);
  bool is_name = key && key->flag & XS_DONT_ENUM_FLAG;
  value->key.kind = !is_name                   ? XS_SYMBOL_KIND
                    : key->kind == XS_KEY_KIND ? XS_STRING_KIND
                                               : XS_STRING_X_KIND;
  if (is_name) value->key.value.string = key->value.key.string;
  else value->key.value.symbol = property->ID;
  value_load(value, property);
}

bool value_enter_entry(txMachine *the, Value *value, uint32_t index) {
  if (index >= value_entry_count(the, &value->slot)) return false;
  txSlot *instance = value->slot.value.reference, *first = instance->next;
  uint32_t class = value_class(&value->slot), skipped = 0;
  fxInteger(the, &value->key, index);
  if (class == IS_OBJECT) {
    enter_own_property(the, value, index);
  } else if (class == IS_MAP) {
    txSlot *key = nth_listed(first->next->value.list.first, index * 2, &skipped);
    value->key = *key;
    value_load(value, key->next);
  } else if (class == IS_SET) {
    value_load(value, nth_listed(first->next->value.list.first, index, &skipped));
    // It is filed under its hash.
    value->home = NULL;
  } else if (first->kind == XS_ARRAY_KIND) {
    load_element(the, value, instance, index);
  } else {
    value_load(value, NULL);
    value->typed_array = first;
    txTypeCallback get = first->value.typedArray.dispatch->getter;
    get(the, buffer_of(first), element_offset(first, index), &value->slot, EndianNative);
  }
  return true;
}

bool value_store(txMachine *the, const Value *value, txSlot *replacement) {
  txSlot *array = value->typed_array;
  if (array) {
    const txTypeDispatch *dispatch = array->value.typedArray.dispatch;
    dispatch->coerce(the, replacement);
    int32_t offset = element_offset(array, value->key.value.integer);
    dispatch->setter(the, buffer_of(array), offset, replacement, EndianNative);
  } else if (value->home) {
    value->home->kind = replacement->kind;
    value->home->value = replacement->value;
  }
  return array || value->home;
}
