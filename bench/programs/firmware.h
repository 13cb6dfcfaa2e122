/* The devices of mps2 for a Cortex-M, and those of versatilepb for a classic core. */
#include "workload.h"

#define WORD(address) (*(volatile uint32_t *)(address))

#if __ARM_ARCH_PROFILE == 'M'
#define IS_CORTEX_M 1
#define TIMER_LOAD WORD(0x40002000)
#define UART_STATUS WORD(0x40004004)
#else
#define IS_CORTEX_M 0
#define TIMER_LOAD WORD(0x101e2000)
#define UART_STATUS WORD(0x101f1018)

/* Puts `ldr pc, [pc, #24]` at a vector, and the handler's address where that looks for it. */
static inline void set_vector(uint32_t vector, void (*handler)(void)) {
  __asm__ volatile("str %1, [%0]\n str %2, [%0, #32]" ::"r"(vector), "r"(0xe59ff018), "r"(handler));
}
#endif

/* Both boards have a dual timer with these registers. */
#define TIMER_VALUE (&TIMER_LOAD)[1]
#define TIMER_CONTROL (&TIMER_LOAD)[2]
#define TIMER_CLEAR (&TIMER_LOAD)[3]
