#include "pico-interrupts.h"

#include "system.h"

// Changing the priority of an enabled interrupt is unpredictable on ARMv6-M.
void give_highest_priority(uint32_t irq) {
  uint32_t enabled = NVIC_ISER & 1u << irq;
  NVIC_ICER = enabled;
  NVIC_IPR(irq) &= ~(0xffu << irq % 4 * 8);
  NVIC_ISER = enabled;
}

void serve_blocked_interrupts(uint32_t irqs) {
  if (!current_exception()) return;
  const Vector *vectors = (const Vector *)SCB_VTOR;
  mask_interrupts();
  // Each is looked at in its turn, because one handler may make a later interrupt pending.
  for (uint32_t irq = 0; irq < IRQ_COUNT; irq++) {
    if (!(irqs & NVIC_ISER & NVIC_ISPR & 1u << irq)) continue;
    NVIC_ICPR = 1u << irq;
    vectors[FIRST_IRQ + irq]();
  }
  unmask_interrupts();
}
