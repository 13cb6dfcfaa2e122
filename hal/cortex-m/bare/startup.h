#ifndef STARTUP_H
#define STARTUP_H

#include <stdbool.h>

// From the linker script.
extern char runtime_stack_bottom[], runtime_stack_top[];
extern char xs_heap_start[], xs_heap_end[];
extern char program_ram_start[], program_ram_end[];

// Every attached interrupt sets this. The main loop clears it before it looks for work.
extern volatile bool was_interrupted;

// Sleeps until `was_interrupted`.
void wait_for_work(void);

#endif
