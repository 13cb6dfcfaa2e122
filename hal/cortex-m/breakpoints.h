// Breakpoints, as BKPT instructions that are in the program's RAM only while it runs. They are kept
// here and not in TypeScript so that they can be taken out again after the chip has restarted.
#ifndef BREAKPOINTS_H
#define BREAKPOINTS_H

#include <stdbool.h>
#include <stdint.h>

// No instruction has this address, which is odd.
#define NO_ADDRESS 1

// Empties the table. Returns true if the chip restarted while the program ran, whose code it mends.
bool breakpoints_start(void);

// `kinds` is any set of bits, and 0 removes the breakpoint. Returns false if the table is full.
bool breakpoints_set(uint32_t address, uint8_t kinds);
uint8_t breakpoints_at(uint32_t address);

// Inserts all but the one at `step_from`, and one more at `step_to`.
void breakpoints_insert(uint32_t step_from, uint32_t step_to);
void breakpoints_remove(void);

// A breakpoint that the program has written over, or NO_ADDRESS. Each is returned once.
uint32_t breakpoints_take_overwritten(void);

#endif
