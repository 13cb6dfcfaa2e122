// The native program: a second context with its own stacks, vector table and enabled interrupts.
// The runtime must run on the main stack, with its vector table in RAM.
#ifndef PROGRAM_H
#define PROGRAM_H

#include <stdbool.h>
#include <stdint.h>

// r0 to r12 have their own numbers. The order is that of src/targets/native/chip.ts.
enum { SP = 13, LR, PC, XPSR, MSP, PSP, PRIMASK, CONTROL, REGISTER_COUNT };

// What program_run returns besides an exception's number.
enum { RUN_INTERRUPTED = 0, RUN_STACK_LOST = -1, RUN_NO_STACK = -2 };

// If this is set, program_run asks it, with interrupts masked, before it starts and after each
// interrupt, and returns only if it says so. Then no event is missed, and few cost a return.
extern bool (*runtime_has_work)(void);

// Gives the program its RAM, and takes over the runtime's HardFault, PendSV and SysTick vectors.
// If the size is a power of two that divides the start, the MPU keeps the program's writes inside.
void program_install(uint32_t ram_start, uint32_t ram_size);

// Puts the registers, vectors and interrupts in their first state. RAM is kept.
void program_reset(void);

// Runs the program until one of the runtime's interrupts fires, which is then taken as usual, or
// until an exception that the program has no handler for.
int program_run(void);

uint32_t program_register(uint32_t index);
// Setting the pc to the start of RAM also resets the vectors and interrupts.
void program_set_register(uint32_t index, uint32_t value);

// These copy with the widest accesses that the alignment allows, up to the first fault, and return
// the count. They show the system registers as the program left them.
uint32_t program_read(uint32_t address, uint8_t *into, uint32_t count);
uint32_t program_write(uint32_t address, const uint8_t *from, uint32_t count);

#endif
