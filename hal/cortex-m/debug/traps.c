#include "traps.h"

#define MOST_OTHERS 24

// A `debugger` statement has its bit set at all times, so a breakpoint on one is among these.
static uint32_t others[MOST_OTHERS];
static uint32_t other_count;

static bool has_own_bit(uint32_t address) {
  uint32_t statement = statement_at(address);
  return address == address_of(statement, AT_START) && statement >= FIRST_STATEMENT &&
         !app_statements[statement].is_debugger;
}

static uint32_t find_other(uint32_t address) {
  uint32_t index = 0;
  while (index < other_count && others[index] != address) index++;
  return index;
}

static void set_bit(uint32_t statement, bool is_set) {
  uint8_t *byte = &app_breakpoint_bits[statement / 8];
  *byte = (*byte & ~(1 << statement % 8)) | is_set << statement % 8;
}

bool traps_set(uint32_t address, bool is_set) {
  if (statement_at(address) >= app_statement_count) return false;
  uint32_t index = find_other(address);
  if (has_own_bit(address)) {
    set_bit(statement_at(address), is_set);
  } else if (is_set && index == other_count) {
    if (other_count == MOST_OTHERS) return false;
    others[other_count++] = address;
  } else if (!is_set && index < other_count) {
    others[index] = others[--other_count];
  }
  return true;
}

void traps_clear(void) {
  other_count = 0;
  for (uint32_t statement = 0; statement < app_statement_count; statement++) {
    set_bit(statement, app_statements[statement].is_debugger);
  }
}

bool traps_has(uint32_t address) {
  if (!has_own_bit(address)) return find_other(address) < other_count;
  uint32_t statement = statement_at(address);
  return app_breakpoint_bits[statement / 8] >> statement % 8 & 1;
}

bool traps_has_returns(void) { return other_count > 0; }
