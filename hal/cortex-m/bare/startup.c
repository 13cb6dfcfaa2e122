// Reset, the vector table and interrupts, and the little that newlib asks of a system.
#include "startup.h"

#include <stddef.h>
#include <string.h>
#include <sys/time.h>

#include "board.h"
#include "main.h"
#include "system.h"

// For the machine itself, each open `try`, and number conversion. loans.c finds any more.
#define MALLOC_BYTES 5120

extern char ram_code_start[], ram_code_end[], ram_code_image[];
extern char data_start[], data_end[], data_image[], bss_start[], bss_end[];
_Noreturn void runtime_crash(void);

volatile bool was_interrupted;

static _Alignas(256) Vector vectors[VECTOR_COUNT];
static Vector handlers[IRQ_COUNT];

static void on_interrupt(void) {
  handlers[current_exception() - FIRST_IRQ]();
  was_interrupted = true;
  runtime_request_poll();
}

void irq_attach(uint32_t irq, void (*handler)(void)) {
  handlers[irq] = handler;
  vectors[FIRST_IRQ + irq] = on_interrupt;
  NVIC_IPR(irq) &= ~(0xffu << irq % 4 * 8);
  NVIC_ISER = 1u << irq;
}

// True while the program is stopped in a handler that it gave the highest priority.
static bool interrupts_are_blocked(void) {
  uint32_t exception = current_exception();
  return exception && (*priority_word(exception) >> exception % 4 * 8 & 0xff) == 0;
}

static void poll_interrupts(void) {
  uint32_t pending = NVIC_ISPR & NVIC_ISER;
  NVIC_ICPR = pending;
  for (uint32_t irq = 0; pending; pending >>= 1, irq++) {
    if (pending & 1) handlers[irq]();
  }
}

void wait_for_work(void) {
  mask_interrupts();
  if (interrupts_are_blocked()) poll_interrupts();
  else if (!was_interrupted) __asm__ volatile("wfi");
  unmask_interrupts();
}

void on_reset(void) {
  memcpy(ram_code_start, ram_code_image, ram_code_end - ram_code_start);
  memcpy(data_start, data_image, data_end - data_start);
  memset(bss_start, 0, bss_end - bss_start);
  for (int number = 0; number < VECTOR_COUNT; number++) vectors[number] = runtime_crash;
  // A boot loader may have left interrupts on.
  NVIC_ICER = ~0u;
  NVIC_ICPR = ~0u;
  SCB_VTOR = (uint32_t)vectors;
  board_start();
  unmask_interrupts();
  runtime_main();
}

__attribute__((section(".vectors"), used)) static const Vector BOOT_VECTORS[] = {
    (Vector)runtime_stack_top, on_reset, runtime_crash, runtime_crash};

void *_sbrk(ptrdiff_t more) {
  static _Alignas(8) char arena[MALLOC_BYTES];
  static ptrdiff_t used;
  if (more > MALLOC_BYTES - used) return (void *)-1;
  used += more;
  return arena + used - more;
}

// A board has no calendar: Date counts from reset.
int _gettimeofday(struct timeval *time, void *zone) {
  uint32_t now = app_milliseconds();
  *time = (struct timeval){now / 1000, now % 1000 * 1000};
  return 0;
}

void abort(void) { runtime_crash(); }

// Number conversion asserts that it got its memory.
void __assert_func(const char *file, int line, const char *function, const char *condition) {
  runtime_crash();
}
