// What a board's folder implements, and what the runtime offers it in return.
//
// The runtime owns reset, the vector table and the linker script. Flash begins with the input
// section `.boot`, if the board has one, and the vector table follows at the next multiple of 256.
// SysTick, SVC and PendSV belong to the program being debugged, so a board must not use them.
#ifndef BOARD_H
#define BOARD_H

#include <stdbool.h>
#include <stdint.h>

#include "line.h"

// Starts clocks, the timer and the lines. Called once, after .data and .bss are set up.
// LINE_BAUD is defined on the compiler's command line.
void board_start(void);

// The lines that a debugger may attach on, ending with a null pointer.
extern Line *const board_lines[];

// Milliseconds since reset, wrapping at 2^32.
uint32_t board_milliseconds(void);

// Raises an attached interrupt no later than `milliseconds` (1 to 1,000) from now, in place of any
// earlier request. Its handler only has to acknowledge it.
void board_wake_after(uint32_t milliseconds);

typedef enum { PIN_INPUT, PIN_INPUT_PULL_UP, PIN_INPUT_PULL_DOWN, PIN_OUTPUT } PinMode;

// `pin` is always one of the `pins` in the board's description.
void board_pin_mode(uint32_t pin, PinMode mode);
void board_pin_write(uint32_t pin, bool high);
bool board_pin_read(uint32_t pin);

// The rest of a board's part is optional. By default each does nothing.

// On a chip with several cores, a register that reads 0 on the first core only.
extern const volatile uint32_t *const board_core_number;

// Stops what the last program may have left writing to memory: other cores, and DMA.
void board_stop_bus_masters(void);

// A watchdog that restarts the chip after WATCHDOG_SECONDS. It runs while gdb waits for the program,
// and is stopped at each of the runtime's interrupts.
#define WATCHDOG_SECONDS 8
void board_watchdog_start(void);
void board_watchdog_stop(void);
// Whether the watchdog caused the last restart.
bool board_watchdog_expired(void);

// Offered by the runtime: claims external interrupt `irq` (0 to 31) and enables it. All attached
// handlers share one priority, and must tolerate a call with nothing to do.
void irq_attach(uint32_t irq, void (*handler)(void));

#endif
