#include "watchpoints.h"

#include "cells.h"
#include "frames.h"
#include "memory.h"
#include "windows.h"

#define CAPACITY 6
#define LONGEST_RANGE 4096

typedef struct {
  uint32_t address, length, hash;
  uint32_t variable; // The address of the variable that it is, or is a part of.
  const AppFunction *function; // Whose variable that is, unless it is a module's.
  txSlot string;
} Watchpoint;

uint32_t watchpoint_count;
txSlot watched_old_value;

static Watchpoint watchpoints[CAPACITY];

static void set_root(txSlot *root, const txSlot *value) {
  root->kind = value && value_class(value) == IS_STRING ? value->kind : XS_NULL_KIND;
  if (value) root->value = value->value;
}

static const AppFunction *owner_of(uint32_t variable) {
  if (variable < STACK_BOTTOM) return NULL;
  return app_statements[view_frame((STACK_TOP - 1 - variable) / FRAME_SIZE + 1).statement].function;
}

// Takes note of the present value. Returns whether that is another than before.
static bool update(txMachine *the, Watchpoint *watchpoint) {
  Cell cell;
  bool exists = cell_at(the, watchpoint->address, &cell);
  // An array that has grown has changed, though its first items have not.
  uint32_t hash = exists ? cell.count : UINT32_MAX;
  uint8_t bytes[32];
  for (uint32_t offset = 0; exists && offset < watchpoint->length; offset += sizeof bytes) {
    uint32_t wanted =
        watchpoint->length - offset < sizeof bytes ? watchpoint->length - offset : sizeof bytes;
    uint32_t count = memory_read(the, watchpoint->address + offset, bytes, wanted);
    for (uint32_t index = 0; index < count; index++) hash = (hash ^ bytes[index]) * 16777619;
  }
  bool has_changed = hash != watchpoint->hash;
  watchpoint->hash = hash;
  set_root(&watchpoint->string, exists ? &cell.value.slot : NULL);
  return has_changed;
}

bool watchpoints_add(txMachine *the, uint32_t address, uint32_t length) {
  if (watched_old_value.kind == XS_UNDEFINED_KIND) {
    set_root(&watched_old_value, NULL);
    fxRemember(the, &watched_old_value);
    for (int index = 0; index < CAPACITY; index++) fxRemember(the, &watchpoints[index].string);
  }
  watchpoints_remove(address, length);
  uint32_t variable = windows_pin(address);
  if (variable < GLOBALS_ADDRESS || length > LONGEST_RANGE || watchpoint_count == CAPACITY) {
    return false;
  }
  Watchpoint *watchpoint = watchpoints;
  while (watchpoint->length) watchpoint++;
  watchpoint->address = address;
  watchpoint->length = length;
  watchpoint->variable = variable;
  watchpoint->function = owner_of(variable);
  update(the, watchpoint);
  watchpoint_count++;
  return true;
}

void watchpoints_remove(uint32_t address, uint32_t length) {
  for (Watchpoint *each = watchpoints; each < watchpoints + CAPACITY; each++) {
    if (!each->length || each->address != address || each->length != length) continue;
    each->length = 0;
    set_root(&each->string, NULL);
    watchpoint_count--;
  }
}

void watchpoints_clear(void) {
  for (int index = 0; index < CAPACITY; index++) {
    watchpoints_remove(watchpoints[index].address, watchpoints[index].length);
  }
}

uint32_t watchpoints_find_change(txMachine *the) {
  for (Watchpoint *each = watchpoints; each < watchpoints + CAPACITY; each++) {
    if (!each->length) continue;
    // While an async function waits, others have its frame's address.
    if (each->function && each->function != owner_of(each->variable)) continue;
    if (!variable_is_live(the, each->variable)) continue;
    txSlot old_value = each->string;
    if (!update(the, each)) continue;
    set_root(&watched_old_value, &old_value);
    return each->address;
  }
  return 0;
}
