// The breakpoints in the app. Any number can be at the starts of statements.
#ifndef TRAPS_H
#define TRAPS_H

#include "tables.h"

// False if the address is not the app's code, or there is no room.
bool traps_set(uint32_t address, bool is_set);
void traps_clear(void);
bool traps_has(uint32_t address);

// Whether there is one anywhere else, as gdb sets them to catch a return or a throw.
bool traps_has_returns(void);

#endif
