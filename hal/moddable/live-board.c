// The native side of live-board.ts.
#include "natives.h"

#if defined(ESP32)
#include "soc/soc.h"
#define RAM_START SOC_DRAM_LOW
#define RAM_SIZE (SOC_DRAM_HIGH - SOC_DRAM_LOW)
#elif defined(PICO_RP2350)
#define RAM_START 0x20000000
#define RAM_SIZE (520 * 1024)
#elif defined(PICO_RP2040) || defined(NRF52840_XXAA)
#define RAM_START 0x20000000
#define RAM_SIZE (256 * 1024)
#else
#define RAM_START 0
#define RAM_SIZE 0
#endif

#if defined(__XTENSA__)
#define CPU "xtensa"
#elif defined(__riscv)
#define CPU "riscv"
#else
#define CPU "arm"
#endif

void xs_gdb_live_cpu(txMachine *the) {
  if (RAM_SIZE > 0) fxStringX(the, mxResult, CPU);
}

void xs_gdb_live_ram_start(txMachine *the) { return_integer(the, RAM_START); }

void xs_gdb_live_ram_size(txMachine *the) { return_integer(the, RAM_SIZE); }

// Reads whole words, once each, since peripherals and an ESP32's instruction RAM take nothing else.
void xs_gdb_live_read(txMachine *the) {
  uintptr_t address = (uint32_t)integer_argument(the, 0);
  Range to = range_argument(the, 1);
  while (to.start != to.end) {
    uint32_t word = *(volatile uint32_t *)(address & ~(uintptr_t)3);
    do {
      *to.start++ = word >> address % 4 * 8;
      address++;
    } while (address % 4 != 0 && to.start != to.end);
  }
}
