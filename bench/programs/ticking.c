/* A round is a second of sleep, from which a 100 Hz tick wakes the core. */
#include "firmware.h"

static volatile uint32_t ticks;

#if IS_CORTEX_M
void on_sys_tick(void) { ticks++; }

static void start_ticking(void) {
  WORD(0xe000e014) = 25000000 / 100 - 1;
  WORD(0xe000e010) = 7;
}

#define WAIT_FOR_INTERRUPT "wfi"
#else
__attribute__((interrupt("IRQ"))) static void on_irq(void) {
  TIMER_CLEAR = 1;
  ticks++;
}

/* newlib's start-up code has given IRQ mode a stack. */
static void start_ticking(void) {
  set_vector(0x18, on_irq);
  TIMER_LOAD = 1000000 / 100;
  TIMER_CONTROL = 0xe2;
  WORD(0x10140010) = 1 << 4;
  __asm__ volatile("msr cpsr_c, #0x53");
}

#define WAIT_FOR_INTERRUPT "mcr p15, 0, r0, c7, c0, 4"
#endif

uint32_t run_round(void) {
  if (ticks == 0) start_ticking();
  for (uint32_t end = ticks + 100; ticks < end;) __asm__ volatile(WAIT_FOR_INTERRUPT);
  return 1;
}
