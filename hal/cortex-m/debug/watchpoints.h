// Watchpoints on the app's variables, which are compared before each statement.
#ifndef WATCHPOINTS_H
#define WATCHPOINTS_H

#include "xsAll.h"

extern uint32_t watchpoint_count;

// What the last watchpoint to fire held before. gdb reads an old string only when it prints it.
extern txSlot watched_old_value;

// False if there is no room, or nothing to watch there.
bool watchpoints_add(txMachine *the, uint32_t address, uint32_t length);
void watchpoints_remove(uint32_t address, uint32_t length);
void watchpoints_clear(void);

// The address of a watchpoint whose value is not what it was at the last call, or 0.
uint32_t watchpoints_find_change(txMachine *the);

#endif
