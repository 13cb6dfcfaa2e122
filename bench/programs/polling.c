/* Reads a timer's count, or with STATUS a UART's flags. Each turn counts, so none can be skipped. */
#include "firmware.h"

uint32_t run_round(void) {
  uint32_t seen = 0;
  TIMER_CONTROL = 0x82;
  for (int i = 0; i < 10000; i++) {
#ifdef STATUS
    seen += UART_STATUS & 3;
#else
    (void)TIMER_VALUE; /* It differs between the machines. */
#endif
  }
  return seen;
}
