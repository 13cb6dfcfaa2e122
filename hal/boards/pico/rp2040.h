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

#define GPIO_CTRL(pin) REGISTER(0x40014004 + 8 * (pin))
#define PAD(pin) REGISTER(0x4001c004 + 4 * (pin))
#define GPIO_IN REGISTER(0xd0000004)
#define GPIO_OUT_SET REGISTER(0xd0000014)
#define GPIO_OUT_CLR REGISTER(0xd0000018)
#define GPIO_OE_SET REGISTER(0xd0000024)
#define GPIO_OE_CLR REGISTER(0xd0000028)

enum {
  PAD_SCHMITT = 1 << 1,
  PAD_PULL_DOWN = 1 << 2,
  PAD_PULL_UP = 1 << 3,
  PAD_4MA = 1 << 4,
  PAD_INPUT = 1 << 6,
  PAD_OUTPUT_DISABLE = 1 << 7,
  PAD_DIGITAL = PAD_INPUT | PAD_4MA | PAD_SCHMITT,
};

enum { FIRST_ADC_PIN = 26, PIN_COUNT = 30 };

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
