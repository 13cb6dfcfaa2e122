// The ARMv6-M system registers that the runtime uses, and its interrupt mask.
#ifndef SYSTEM_H
#define SYSTEM_H

#include <stdint.h>

#define SYSTEM_REGISTER(offset) (*(volatile uint32_t *)(0xe000e000 + (offset)))
#define SYST_CSR SYSTEM_REGISTER(0x010)
#define NVIC_ISER SYSTEM_REGISTER(0x100)
#define NVIC_ICER SYSTEM_REGISTER(0x180)
#define NVIC_ISPR SYSTEM_REGISTER(0x200)
#define NVIC_ICPR SYSTEM_REGISTER(0x280)
#define NVIC_IPR(irq) SYSTEM_REGISTER(0x400 + ((irq) & ~3u))
#define SCB_ICSR SYSTEM_REGISTER(0xd04)
#define SCB_VTOR SYSTEM_REGISTER(0xd08)
#define SCB_AIRCR SYSTEM_REGISTER(0xd0c)
#define SCB_SHPR(exception) SYSTEM_REGISTER(0xd14 + ((exception) & ~3u))
#define MPU_TYPE SYSTEM_REGISTER(0xd90)
#define MPU_RBAR SYSTEM_REGISTER(0xd9c)
#define MPU_RASR SYSTEM_REGISTER(0xda0)

#define SYST_CSR_TICKINT (1u << 1)
#define ICSR_PENDSTCLR (1u << 25)
#define ICSR_PENDSTSET (1u << 26)
#define ICSR_PENDSVCLR (1u << 27)
#define ICSR_PENDSVSET (1u << 28)
#define AIRCR_SYSTEM_RESET 0x05fa0004u

enum { HARD_FAULT = 3, SVCALL = 11, PENDSV = 14, SYSTICK = 15, FIRST_IRQ = 16, IRQ_COUNT = 32 };
#define VECTOR_COUNT (FIRST_IRQ + IRQ_COUNT)

typedef void (*Vector)(void);

// For a variable that keeps its value through a restart, and holds anything at power-on. The
// section's name is the one that pico-sdk's linker scripts know.
#define RETAINED __attribute__((section(".uninitialized_data")))

static inline void mask_interrupts(void) { __asm__ volatile("cpsid i" ::: "memory"); }
static inline void unmask_interrupts(void) { __asm__ volatile("cpsie i" ::: "memory"); }

// The exception being handled, or 0 in thread mode.
static inline uint32_t current_exception(void) {
  uint32_t number;
  __asm__ volatile("mrs %0, ipsr" : "=r"(number));
  return number;
}

// The word of priority bytes that holds an exception's, which ARMv6-M can reach only as a word.
static inline volatile uint32_t *priority_word(uint32_t exception) {
  return exception < FIRST_IRQ ? &SCB_SHPR(exception) : &NVIC_IPR(exception - FIRST_IRQ);
}

#endif
