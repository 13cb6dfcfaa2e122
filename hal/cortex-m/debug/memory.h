// The app's registers and memory, which are worked out on each read.
#ifndef MEMORY_H
#define MEMORY_H

#include "xsAll.h"

// Registers have the numbers of program.h.
uint32_t memory_register(txMachine *the, uint32_t index);

// Returns how many bytes could be read.
uint32_t memory_read(txMachine *the, uint32_t address, uint8_t *into, uint32_t count);

// Changes one whole number or boolean, and refuses all else.
bool memory_write(txMachine *the, uint32_t address, const uint8_t *from, uint32_t count);

#endif
