/* A queue whose every operation saves the interrupt mask, sets it and puts it back. */
#include "firmware.h"

static volatile uint32_t queue[16], head, tail;

static inline uint32_t mask_interrupts(void) {
  uint32_t saved;
#if IS_CORTEX_M
  __asm__ volatile("mrs %0, primask\n cpsid i" : "=r"(saved)::"memory");
#else
  __asm__ volatile("mrs %0, cpsr\n orr r3, %0, #0x80\n msr cpsr_c, r3" : "=&r"(saved)::"r3", "memory");
#endif
  return saved;
}

static inline void restore_interrupts(uint32_t saved) {
#if IS_CORTEX_M
  __asm__ volatile("msr primask, %0" ::"r"(saved) : "memory");
#else
  __asm__ volatile("msr cpsr_c, %0" ::"r"(saved) : "memory");
#endif
}

uint32_t run_round(void) {
  uint32_t sum = 0;
  restore_interrupts(mask_interrupts() & (IS_CORTEX_M ? 0 : ~0x80));
  for (int i = 0; i < 10000; i++) {
    uint32_t saved = mask_interrupts();
    queue[head++ % 16] = next_random();
    restore_interrupts(saved);
    saved = mask_interrupts();
    sum += queue[tail++ % 16];
    restore_interrupts(saved);
  }
  return sum;
}
