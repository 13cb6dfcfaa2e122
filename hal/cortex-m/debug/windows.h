// What a cell points to is shown in a window of addresses. A window remembers the cell's address
// and not its value, so it keeps nothing alive, and it follows the variable from one stop to the
// next.
#ifndef WINDOWS_H
#define WINDOWS_H

#include "tables.h"

#define WINDOW_COUNT 76

typedef enum {
  WINDOW_ITEMS,
  WINDOW_ITEM_TARGETS, // What the items refer to, if they are references.
  WINDOW_TARGET,
  WINDOW_STRING,
  WINDOW_DESCRIPTION,
} WindowKind;

typedef struct {
  uint32_t origin;
  uint32_t hash; // Of its text, so that other text has another address.
  uint16_t last_use;
  uint8_t kind : 7, is_pinned : 1;
  uint8_t generation;
} Window;

// The address of the window on a cell. A new one takes the place of the least recently used.
uint32_t window_open(uint32_t origin, WindowKind kind, uint32_t hash);

// The window that holds an address, or a null pointer if another has taken its place.
Window *window_at(uint32_t address);

// Makes the windows that lead to an address the last to be replaced. Returns the variable's address
// that they start from, or 0.
uint32_t windows_pin(uint32_t address);

#endif
