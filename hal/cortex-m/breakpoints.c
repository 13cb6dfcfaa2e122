#include "breakpoints.h"

#include <stddef.h>

#include "system.h"

// Twice the BREAKPOINT_CAPACITY of src/targets/native, for the two kinds.
#define CAPACITY 48
#define BKPT 0xbe00
// RAM is unlikely to hold this at power-on.
#define INSERTED 0x42b7e1d5

enum { INTACT, OVERWRITTEN, REPORTED };

typedef struct {
  uint32_t address;
  uint16_t original;
  uint8_t kinds, state;
} Breakpoint;

static RETAINED struct {
  uint32_t mark, count, step_from;
  Breakpoint step, entries[CAPACITY];
} table;

#define EACH_ENTRY(entry) \
  for (Breakpoint *entry = table.entries; entry < table.entries + table.count; entry++)

static Breakpoint *find(uint32_t address) {
  EACH_ENTRY(entry) if (entry->address == address) return entry;
  return NULL;
}

bool breakpoints_start(void) {
  bool were_inserted = table.mark == INSERTED && table.count <= CAPACITY;
  if (were_inserted) breakpoints_remove();
  table.mark = 0;
  table.count = 0;
  return were_inserted;
}

bool breakpoints_set(uint32_t address, uint8_t kinds) {
  Breakpoint *entry = find(address);
  if (entry && kinds) {
    entry->kinds = kinds;
  } else if (entry) {
    table.count--;
    *entry = table.entries[table.count];
  } else if (kinds) {
    if (table.count == CAPACITY) return false;
    table.entries[table.count] = (Breakpoint){.address = address, .kinds = kinds};
    table.count++;
  }
  return true;
}

uint8_t breakpoints_at(uint32_t address) {
  Breakpoint *entry = find(address);
  return entry ? entry->kinds : 0;
}

static void insert(Breakpoint *entry) {
  volatile uint16_t *code = (uint16_t *)entry->address;
  entry->original = *code;
  *code = BKPT;
}

static void restore(Breakpoint *entry) {
  volatile uint16_t *code = (uint16_t *)entry->address;
  if (*code == BKPT) *code = entry->original;
  else if (entry->state == INTACT) entry->state = OVERWRITTEN;
}

void breakpoints_insert(uint32_t step_from, uint32_t step_to) {
  table.step_from = step_from;
  table.step.address = step_to;
  EACH_ENTRY(entry) if (entry->address != step_from) insert(entry);
  if (step_to != NO_ADDRESS) insert(&table.step);
  table.mark = INSERTED;
}

void breakpoints_remove(void) {
  table.mark = 0;
  // The step's goes first, since it may lie over another.
  if (table.step.address != NO_ADDRESS) restore(&table.step);
  EACH_ENTRY(entry) if (entry->address != table.step_from) restore(entry);
}

uint32_t breakpoints_take_overwritten(void) {
  EACH_ENTRY(entry) {
    if (entry->state != OVERWRITTEN) continue;
    entry->state = REPORTED;
    return entry->address;
  }
  return NO_ADDRESS;
}
