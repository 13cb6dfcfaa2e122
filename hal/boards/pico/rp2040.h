// What the RP2040's drivers share. Register names are the datasheet's.
#ifndef RP2040_H
#define RP2040_H

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
// Writing to these aliases changes only the given bits, in one bus access.
#define SET_BITS(reg, bits) ((&(reg))[0x2000 / 4] = (bits))
#define CLEAR_BITS(reg, bits) ((&(reg))[0x3000 / 4] = (bits))

#define SYSTEM_HZ 125000000u
#define MICROSECONDS REGISTER(0x40054028) // TIMERAWL

enum {
  RESET_DMA = 1 << 2,
  RESET_IO_QSPI = 1 << 6,
  RESET_PADS_QSPI = 1 << 9,
  RESET_PLL_SYS = 1 << 12,
  RESET_PLL_USB = 1 << 13,
  RESET_SYSCFG = 1 << 18,
  RESET_ALL = (1 << 25) - 1,
};

enum { FUNCTION_UART = 2, FUNCTION_SIO = 5 };

// Resets the blocks and waits until they are running again, for which their clocks must run.
void restart_blocks(uint32_t blocks);
void clocks_start(void);
void pins_start(void);
void pin_connect(uint32_t pin, uint32_t function, PinMode pull);
void timer_start(void);
void uart_start(void);
void usb_start(void);
// Call this before the clocks start. It ends what a program from before a restart left running.
void resets_start(void);
_Noreturn void restart_into_boot_loader(void);

// Read by boot2.S.
extern const uint8_t flash_unique_id[8];

extern Line uart_line, usb_line;

#endif
