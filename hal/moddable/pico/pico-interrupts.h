// Keeps gdb's ports working while the native program is inside an interrupt handler. When it stops
// there, the app and the stub carry on as that handler, so only a higher priority can interrupt.
// The SDK gives all of its interrupts 0x80 (pico-sdk's PICO_DEFAULT_IRQ_PRIORITY).
#ifndef PICO_INTERRUPTS_H
#define PICO_INTERRUPTS_H

#include <stdint.h>

void give_highest_priority(uint32_t irq);

// Calls the handlers of those `irqs`, a bit for each, that wait behind the program's handler.
void serve_blocked_interrupts(uint32_t irqs);

#endif
