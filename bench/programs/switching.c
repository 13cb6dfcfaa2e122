/* Two tasks that yield to each other about every 1,000 instructions, through a kernel's exception. */
#include "firmware.h"

enum { STACK_WORDS = 256 };
static uint32_t other_stack[STACK_WORDS] __attribute__((aligned(8)));
uint32_t *waiting_task;
static uint32_t sum;

static void yield(void);

__attribute__((noipa)) static void work_and_yield(void) {
  for (int i = 0; i < 140; i++) sum = sum * 33 + next_random();
  yield();
}

static void other_task(void) {
  for (;;) work_and_yield();
}

#if IS_CORTEX_M
static void yield(void) {
  WORD(0xe000ed04) = 1 << 28;
  __asm__ volatile("dsb\n isb" ::: "memory");
}

__attribute__((naked)) void on_pend_sv(void) {
  __asm__("mrs r0, psp\n stmdb r0!, {r4-r11}\n ldr r2, =waiting_task\n ldr r1, [r2]\n str r0, [r2]\n"
          "ldmia r1!, {r4-r11}\n msr psp, r1\n bx lr\n .ltorg");
}

static void start_kernel(void) {
  static uint64_t handler_stack[16];
  waiting_task = other_stack + STACK_WORDS - 16;
  waiting_task[14] = (uint32_t)other_task & ~1;
  waiting_task[15] = 1 << 24;
  __asm__ volatile("mov r0, sp\n msr psp, r0\n movs r0, #2\n msr control, r0\n isb\n msr msp, %0" ::"r"(
                       handler_stack + 16)
                   : "r0", "cc");
}
#else
static void yield(void) { __asm__ volatile("svc 0" ::: "memory"); }

/* A context is the SPSR, the return address and the task's r0 to r14. */
__attribute__((naked)) static void on_svc(void) {
  __asm__("stmib sp, {r0-r14}^\n nop\n mrs r0, spsr\n str r0, [sp, #-4]\n str lr, [sp]\n"
          "ldr r2, =waiting_task\n mov r0, sp\n ldr sp, [r2]\n str r0, [r2]\n"
          "ldr r0, [sp, #-4]\n msr spsr_fsxc, r0\n ldr lr, [sp]\n ldmib sp, {r0-r14}^\n nop\n"
          "movs pc, lr\n .ltorg");
}

static void start_kernel(void) {
  static uint32_t contexts[2][17];
  enum { SYSTEM_MODE = 0xdf };
  set_vector(8, on_svc);
  waiting_task = &contexts[1][1];
  waiting_task[-1] = SYSTEM_MODE;
  waiting_task[0] = (uint32_t)other_task;
  waiting_task[14] = (uint32_t)(other_stack + STACK_WORDS);
  __asm__ volatile("mov r0, sp\n mov r1, lr\n mov sp, %0\n msr cpsr_c, %1\n mov sp, r0\n mov lr, r1" ::"r"(
                       &contexts[0][1]),
                   "i"(SYSTEM_MODE)
                   : "r0", "r1", "memory");
}
#endif

uint32_t run_round(void) {
  if (!waiting_task) start_kernel();
  for (int i = 0; i < 500; i++) work_and_yield();
  return sum;
}
