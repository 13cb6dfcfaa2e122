// Resets: of single blocks, of the second core, and of the whole chip by the watchdog or the ROM.
#include "rp2040.h"

#define RESET REGISTER(0x4000c000)
#define RESET_DONE REGISTER(0x4000c008)

#define PSM_FRCE_OFF REGISTER(0x40010004)
#define PSM_WDSEL REGISTER(0x40010008)
enum { PSM_PROC1 = 1 << 16, PSM_ALL_BUT_OSCILLATORS = 0x1fffc };

#define WATCHDOG_CTRL REGISTER(0x40058000)
#define WATCHDOG_LOAD REGISTER(0x40058004)
#define WATCHDOG_REASON REGISTER(0x40058008)
enum {
  WATCHDOG_PAUSE_JTAG = 1 << 24,
  WATCHDOG_PAUSE_DBG0 = 1 << 25,
  WATCHDOG_PAUSE_DBG1 = 1 << 26,
  WATCHDOG_ENABLE = 1 << 30,
  WATCHDOG_PAUSES = WATCHDOG_PAUSE_JTAG | WATCHDOG_PAUSE_DBG0 | WATCHDOG_PAUSE_DBG1,
  // pico-sdk sets all of the pause bits or none, so these tell our use from a program's.
  WATCHDOG_AS_WE_START_IT = WATCHDOG_ENABLE | WATCHDOG_PAUSE_JTAG | WATCHDOG_PAUSE_DBG0,
  REASON_TIMER = 1,
};
// It counts down twice a microsecond (erratum RP2040-E1).
#define WATCHDOG_COUNT (WATCHDOG_SECONDS * 2000000)

#define SIO_CPUID 0xd0000000

// From the boot ROM's bootrom_rt0.S: two 16-bit pointers, and the code of reset_usb_boot.
#define ROM_FUNCTION_TABLE 0x14
#define ROM_TABLE_LOOKUP 0x18
#define ROM_RESET_USB_BOOT ('U' | 'B' << 8)

const volatile uint32_t *const board_core_number = (const volatile uint32_t *)SIO_CPUID;

static bool watchdog_expired;

void restart_blocks(uint32_t blocks) {
  SET_BITS(RESET, blocks);
  CLEAR_BITS(RESET, blocks);
  while ((RESET_DONE & blocks) != blocks) continue;
}

// As pico-sdk's multicore_reset_core1 does. The core then waits in the ROM to be started again.
static void reset_core1(void) {
  SET_BITS(PSM_FRCE_OFF, PSM_PROC1);
  while (!(PSM_FRCE_OFF & PSM_PROC1)) continue;
  CLEAR_BITS(PSM_FRCE_OFF, PSM_PROC1);
}

void board_stop_bus_masters(void) {
  reset_core1();
  restart_blocks(RESET_DMA);
}

// SYSRESETREQ resets only the core that asks for it, so the rest may be as the program left it.
void resets_start(void) {
  // REASON outlives a reset of the core. The PLL, which the watchdog resets, tells the two apart.
  watchdog_expired = WATCHDOG_REASON & REASON_TIMER && !(RESET_DONE & RESET_PLL_SYS);
  WATCHDOG_CTRL = WATCHDOG_PAUSES;
  board_stop_bus_masters();
}

// The sequence of pico-sdk's watchdog_enable.
void board_watchdog_start(void) {
  if (WATCHDOG_CTRL & WATCHDOG_ENABLE) return;
  PSM_WDSEL = PSM_ALL_BUT_OSCILLATORS;
  WATCHDOG_LOAD = WATCHDOG_COUNT;
  WATCHDOG_CTRL = WATCHDOG_AS_WE_START_IT;
}

void board_watchdog_stop(void) {
  uint32_t mode = WATCHDOG_CTRL & (WATCHDOG_ENABLE | WATCHDOG_PAUSES);
  if (mode == WATCHDOG_AS_WE_START_IT) WATCHDOG_CTRL = WATCHDOG_PAUSES;
}

bool board_watchdog_expired(void) { return watchdog_expired; }

static uintptr_t rom_pointer(uint32_t address) {
  uintptr_t pointer;
  // In C, GCC would take so low an address for a null pointer's.
  __asm__("ldrh %0, [%1]" : "=l"(pointer) : "l"(address));
  return pointer;
}

void restart_into_boot_loader(void) {
  typedef void Restart(uint32_t activity_pins, uint32_t disabled_interfaces);
  typedef Restart *Lookup(uintptr_t table, uint32_t code);
  Lookup *lookup = (Lookup *)rom_pointer(ROM_TABLE_LOOKUP);
  Restart *restart = lookup(rom_pointer(ROM_FUNCTION_TABLE), ROM_RESET_USB_BOOT);
  restart(0, 0);
  __builtin_unreachable();
}
