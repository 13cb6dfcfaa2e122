/* The vector table of every Cortex-M program here. newlib's own start-up code does the rest. */
#include <stdint.h>

void _start(void);
__attribute__((weak)) void on_pend_sv(void);
__attribute__((weak)) void on_sys_tick(void);

static void reset_and_start(void) {
#ifdef __ARM_FP
  *(volatile uint32_t *)0xe000ed88 = 0xf << 20;
  __asm__ volatile("dsb\n isb");
#endif
  _start();
}

__attribute__((section(".vectors"), used)) static void *const vectors[16] = {
    (void *)0x20400000, reset_and_start, [14] = on_pend_sv, on_sys_tick};
