#include "cells.h"

#include "exceptions.h"
#include "frames.h"
#include "windows.h"

static void enter_member(txMachine *the, Value *value, const AppMember *member) {
  if (member->source == FROM_PROPERTY) value_enter_property(the, value, member->name);
  if (member->source == FROM_KEY) {
    value_load(value, &value->key);
    value->home = NULL;
  }
}

static bool fits(txMachine *the, const Value *value, const AppType *record) {
  if (!(value_class(&value->slot) & record->classes)) return false;
  for (uint32_t index = 0; index < record->member_count; index++) {
    const AppMember *member = &record->members[index];
    Value part = *value;
    enter_member(the, &part, member);
    bool is_collection = member->type->kind == TYPE_COLLECTION;
    // A collection says for itself what it has in the place of its items.
    if (!is_collection && !(value_class(&part.slot) & member->type->classes)) return false;
  }
  return true;
}

uint32_t cell_choice(txMachine *the, const Cell *cell) {
  const AppType *choice = cell->type;
  uint32_t tag = 0;
  while (tag < choice->member_count - 1 && !fits(the, &cell->value, choice->members[tag].type)) {
    tag++;
  }
  return tag;
}

static void narrow(Cell *cell, const AppType *type, uint32_t start) {
  cell->type = type;
  cell->start = start;
  cell->end = start + type->size;
  cell->is_whole_item = false;
}

// Narrows a record to its member at an address and returns that, or else to the gap there.
static const AppMember *narrow_to_member(Cell *cell, uint32_t address) {
  const AppMember *member = cell->type->members, *end = member + cell->type->member_count;
  uint32_t offset = address - cell->start;
  while (member < end && offset >= member->offset + member->type->size) member++;
  if (member < end && offset >= member->offset) {
    narrow(cell, member->type, cell->start + member->offset);
    return member;
  }
  if (member < end) cell->end = cell->start + member->offset;
  cell->type = NULL;
  cell->start = address;
  return NULL;
}

static void descend(txMachine *the, Cell *cell, uint32_t address) {
  while (cell->type && cell->type->kind >= TYPE_RECORD) {
    if (cell->type->kind == TYPE_RECORD) {
      const AppMember *member = narrow_to_member(cell, address);
      if (member) enter_member(the, &cell->value, member);
    } else if (address < cell->start + TAG_SIZE) {
      cell->end = cell->start + TAG_SIZE;
      return;
    } else {
      // The end stays, since what the chosen member leaves over is a gap.
      cell->type = cell->type->members[cell_choice(the, cell)].type;
      cell->start += TAG_SIZE;
    }
  }
}

static bool find_variable(txMachine *the, uint32_t address, Cell *cell) {
  Frame frame = {0};
  *cell = (Cell){0};
  if (address >= STACK_BOTTOM) {
    frame = view_frame((STACK_TOP - 1 - address) / FRAME_SIZE + 1);
    if (!frame.statement) return false;
    narrow(cell, app_statements[frame.statement].function->variables, address & -FRAME_SIZE);
  } else if (address >= GLOBALS_ADDRESS) {
    narrow(cell, app_globals, GLOBALS_ADDRESS);
  } else {
    if (address < RESULT_ADDRESS || !view.result || !view.returned_from->result) return false;
    narrow(cell, view.returned_from->result, RESULT_ADDRESS);
    value_load(&cell->value, view.result);
    return address < cell->end;
  }
  const AppMember *variable = narrow_to_member(cell, address);
  if (!variable) return false;
  value_load(&cell->value, frame.statement ? frame_variable(the, frame, variable->name)
                           : variable->source == FROM_EXCEPTION
                               ? &uncaught_exception
                               : module_variable(the, variable->module, variable->name));
  if (frame.saved || variable->source == FROM_EXCEPTION) cell->value.home = NULL;
  return true;
}

bool variable_is_live(txMachine *the, uint32_t address) {
  Cell cell;
  if (!find_variable(the, address, &cell)) return false;
  return cell.value.slot.kind != UNAVAILABLE_KIND && cell.value.slot.kind != XS_UNINITIALIZED_KIND;
}

// Goes from the cell that a window was opened on to the item or target at an address in it.
static bool enter_window(txMachine *the, Cell *cell, WindowKind kind, uint32_t address) {
  uint32_t start = address & -WINDOW_SIZE;
  if (!cell->type || kind > WINDOW_TARGET) return false;
  if (cell->type->kind != (kind == WINDOW_TARGET ? TYPE_REFERENCE : TYPE_COLLECTION)) return false;
  const AppType *item = cell->type->item;
  if (kind == WINDOW_ITEM_TARGETS) item = item->item;
  if (!item) return false;
  uint32_t index = (address - start) / item->size;
  if (kind == WINDOW_TARGET) {
    cell->count = 0;
    narrow(cell, item, start);
    return index == 0;
  }
  if (!(value_class(&cell->value.slot) & cell->type->classes)) return false;
  cell->collection = cell->start;
  cell->count = value_entry_count(the, &cell->value.slot);
  cell->index = index;
  narrow(cell, item, start + index * item->size);
  cell->is_whole_item = kind == WINDOW_ITEMS;
  return value_enter_entry(the, &cell->value, index);
}

// The address that is `links` windows nearer to a variable, or 0 if one has been replaced.
static uint32_t origin_of(uint32_t address, int links) {
  for (; links > 0 && address; links--) {
    Window *window = window_at(address);
    address = window ? window->origin : 0;
  }
  return address;
}

bool cell_at(txMachine *the, uint32_t address, Cell *cell) {
  int links = 0;
  uint32_t at = address;
  for (; at >= WINDOWS_ADDRESS && links < WINDOW_COUNT; links++) at = origin_of(at, 1);
  if (at >= WINDOWS_ADDRESS || !find_variable(the, at, cell)) return false;
  descend(the, cell, at);
  while (links-- > 0) {
    at = origin_of(address, links);
    if (!enter_window(the, cell, window_at(at)->kind, at)) return false;
    descend(the, cell, at);
  }
  return true;
}
