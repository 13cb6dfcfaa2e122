// Frees the keys that an app has made and no longer uses, and grows their table if that is not enough.
// A key is a symbol, or a property name that is not in the script.
#include "hooks.h"
#include "port.h"

#define MOST_KEYS 4096
// The table grows if a collection leaves less than this part of it free.
#define LEAST_FREE_SHARE 8

// Stands in the table for a free key. Null is a symbol with no description.
static txSlot free_key;

typedef struct {
  txID first, count;
  uint8_t *bits;
} KeySet;

static void add_key(KeySet *set, txID id) {
  uint32_t index = id - set->first;
  if (index < set->count) set->bits[index / 8] |= 1 << index % 8;
}

static bool has_key(const KeySet *set, txID id) {
  uint32_t index = id - set->first;
  return set->bits[index / 8] >> index % 8 & 1;
}

static void add_keys_of(KeySet *set, const txSlot *slot);

static void add_keys_of_elements(KeySet *set, const txSlot *array) {
  const txSlot *elements = array->value.array.address;
  if (!elements) return;
  txIndex count = ((const txChunk *)elements)[-1].size / sizeof(txSlot);
  if (count > array->value.array.length) count = array->value.array.length;
  for (txIndex index = 0; index < count; index++) add_keys_of(set, elements + index);
}

// A pattern's code starts with its flags, the count of its groups, and their names.
static void add_group_names(KeySet *set, const txInteger *code) {
  for (txInteger group = 0; code && group < code[1]; group++) add_key(set, code[2 + group]);
}

static void add_keys_of(KeySet *set, const txSlot *slot) {
  switch (slot->kind) {
    // A key's own ID is no use of it.
    case XS_KEY_KIND:
    case XS_KEY_X_KIND: return;
    case XS_SYMBOL_KIND: add_key(set, slot->value.symbol); break;
    case XS_AT_KIND: add_key(set, slot->value.at.id); break;
    case XS_REGEXP_KIND: add_group_names(set, slot->value.regexp.code); break;
    case XS_ARGUMENTS_SLOPPY_KIND:
    case XS_ARGUMENTS_STRICT_KIND:
    case XS_ARRAY_KIND:
    case XS_STACK_KIND: add_keys_of_elements(set, slot); break;
  }
  add_key(set, slot->ID);
}

// The keys in flash end each bucket's list.
static void unlink_unused(const KeySet *used, txSlot **buckets, txSize count) {
  for (txSlot **bucket = buckets; bucket < buckets + count; bucket++) {
    for (txSlot **link = bucket, *key; (key = *link) && key->ID >= used->first;) {
      if (has_key(used, key->ID)) link = &key->next;
      else *link = key->next;
    }
  }
}

// Returns how many it has freed. Chunks stay where they are, since the caller holds the new name.
static int collect_keys(txMachine *the) {
  fxCollect(the, XS_ORGANIC_FLAG);
  txID count = the->keyCount - the->keyOffset;
  uint8_t bits[count / 8];
  memset(bits, 0, sizeof bits);
  KeySet used = {the->keyOffset, count, bits};
  // A free slot keeps the ID that it had.
  for (txSlot *slot = the->freeHeap; slot; slot = slot->next) slot->ID = XS_NO_ID;
  FOR_EACH_SLOT(the, slot) add_keys_of(&used, slot);
  for (txSlot *slot = the->stack; slot < the->stackTop; slot++) add_keys_of(&used, slot);
  for (txSlot *slot = the->cRoot; slot; slot = slot->next) add_keys_of(&used, slot);
  unlink_unused(&used, the->nameTable, the->nameModulo);
  unlink_unused(&used, the->symbolTable, the->symbolModulo);
  int freed = 0;
  for (int index = 0; index < count; index++) {
    if (has_key(&used, used.first + index)) continue;
    the->keyArray[index] = &free_key;
    freed++;
  }
  return freed;
}

// Returns false if the heap is too full. The old table is lost.
static bool double_table(txMachine *the, int count) {
  txSlot **table = port_take(the, 2 * count * sizeof *table);
  if (!table) return false;
  the->keyArray = memcpy(table, the->keyArray, count * sizeof *table);
  the->keyCount += count;
  return true;
}

// Gives the table's end if there is none, which XS reports.
static txID next_free_key(txMachine *the) {
  txID id = the->keyOffset;
  while (id < the->keyIndex && the->keyArray[id - the->keyOffset] != &free_key) id++;
  return id;
}

txID port_find_free_key(txMachine *the) {
  txID id = next_free_key(the);
  if (id < the->keyCount) return id;
  int count = the->keyCount - the->keyOffset;
  int freed = collect_keys(the);
  bool should_grow = freed < count / LEAST_FREE_SHARE && count < MOST_KEYS;
  if (should_grow && !double_table(the, count) && freed == 0) fxAbort(the, XS_NOT_ENOUGH_MEMORY_EXIT);
  return next_free_key(the);
}
