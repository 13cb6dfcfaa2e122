// Makes room for a native program inside an image that the Pico SDK lays out.
#include "natives.h"
#include "program.h"

// A manifest cannot list assembly.
__asm__(".include \"switch.S\"\n.ltorg");

#if PICO_RP2040

#include "hardware/irq.h"
#include "pico-interrupts.h"
#include "pico/time.h"

#define PROGRAM_START 0x20000000
#define SLICE_MILLISECONDS 2

// The SDK's linker script puts this section first in RAM, and our objects before its own.
__attribute__((section(".ram_vector_table"), aligned(256))) static uint8_t program_ram[64 * 1024];

// SIO's CPUID. With it, switch.S parks core 1 if the program starts that and it faults.
const volatile uint32_t *const board_core_number = (const volatile uint32_t *)SIO_BASE;

static bool end_slice(repeating_timer_t *timer) {
  (void)timer;
  return true;
}

void xs_gdb_pico_install_program(txMachine *the) {
  static repeating_timer_t timer;
  uintptr_t start = (uintptr_t)program_ram;
  if (start != PROGRAM_START) mxUnknownError("the program's RAM is not at 0x20000000");
  if (timer.callback) mxUnknownError("the board is already being debugged");
  // The SDK polls its timers, and the program runs until an interrupt, so one has to come. With an
  // alarm of its own it can preempt the program's handlers, and the app's alarms stay as they are.
  alarm_pool_t *pool = alarm_pool_create_with_unused_hardware_alarm(1);
  give_highest_priority(TIMER_IRQ_0 + alarm_pool_hardware_alarm_num(pool));
  alarm_pool_add_repeating_timer_ms(pool, SLICE_MILLISECONDS, end_slice, NULL, &timer);
  program_install(start, sizeof program_ram);
  return_boolean(the, true);
}

#else

void xs_gdb_pico_install_program(txMachine *the) { return_boolean(the, false); }

#endif
