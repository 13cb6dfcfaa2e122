#include <stddef.h>

#include "rp2040.h"

Line *const board_lines[] = {&usb_line, &uart_line, NULL};

void board_start(void) {
  resets_start();
  clocks_start();
  // Every peripheral is ready for the program and for gdb. The ones left out carry the flash that
  // this code runs from, or its clock.
  restart_blocks(RESET_ALL & ~(RESET_IO_QSPI | RESET_PADS_QSPI | RESET_PLL_SYS | RESET_PLL_USB |
                               RESET_SYSCFG));
  pins_start();
  timer_start();
  uart_start();
  usb_start();
}
