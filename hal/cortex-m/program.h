// The native program: a second context with its own stacks, vector table and enabled interrupts.
// The runtime must run on the main stack, with its vector table in RAM.
#ifndef PROGRAM_H
#define PROGRAM_H

#include <stdbool.h>
#include <stdint.h>

// r0 to r12 have their own numbers. The order is that of src/targets/native/chip.ts.
enum { SP = 13, LR, PC, XPSR, MSP, PSP, PRIMASK, CONTROL, REGISTER_COUNT };

// What program_run returns besides an exception's number.
enum { RUN_INTERRUPTED = 0, RUN_STACK_LOST = -1, RUN_NO_STACK = -2, RUN_CORE_PARKED = -3 };
// Only runtime_after_switch sees this, and the chip restarts next.
enum { RUN_STACK_LOST_IN_HANDLER = -4 };

// If this is set, program_run asks it, with interrupts masked, before it starts and after each
// interrupt, and returns only if it says so. Then no event is missed, and few cost a return.
extern bool (*runtime_has_work)(void);

// Optional: called with interrupts masked, around each stretch for which the program has the CPU.
void runtime_before_switch(bool is_awaited);
void runtime_after_switch(int outcome);

// Gives the program its RAM, and takes over the runtime's HardFault, PendSV and SysTick vectors.
// If the size is a power of two that divides the start, the MPU keeps the program's writes inside.
void program_install(uint32_t ram_start, uint32_t ram_size);

// Puts the registers, vectors and interrupts in their first state. RAM is kept.
void program_reset(void);

// Runs the program until one of the runtime's interrupts fires, which is then taken as usual, or
// until an exception that the program has no handler for. The addresses are those of
// breakpoints_insert, and `is_awaited` says whether a debugger waits for the program to stop.
int program_run(uint32_t step_from, uint32_t step_to, bool is_awaited);

uint32_t program_register(uint32_t index);
// Setting the pc to the start of RAM also resets the vectors and interrupts, and a lost sp.
void program_set_register(uint32_t index, uint32_t value);

// These copy with the widest accesses that the alignment allows, up to the first fault, and return
// the count. They show the system registers as the program left them.
uint32_t program_read(uint32_t address, uint8_t *into, uint32_t count);
uint32_t program_write(uint32_t address, const uint8_t *from, uint32_t count);

// What those two ask of program.c.
bool program_ram_holds(uint32_t address, uint32_t count);
uint32_t program_system_register(volatile uint32_t *place, uint32_t value);
void program_before_write(uint32_t address, uint32_t count);

#endif
