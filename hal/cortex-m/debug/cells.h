// Finds the value behind an address, by following the types' tables from a variable.
#ifndef CELLS_H
#define CELLS_H

#include "values.h"

typedef struct {
  const AppType *type; // Never a record. A null pointer for the gaps between cells.
  uint32_t start, end;
  Value value;
  // If it lies in a collection: that one's cell, its number of items, and which of them this is in.
  uint32_t collection, count, index;
  bool is_whole_item;
} Cell;

// False if the address belongs to no variable or item.
bool cell_at(txMachine *the, uint32_t address, Cell *cell);

// Whether the variable at an address is in scope and has been given a value.
bool variable_is_live(txMachine *the, uint32_t address);

// The tag of a choice: the index of the member that shows its value.
uint32_t cell_choice(txMachine *the, const Cell *cell);

#endif
