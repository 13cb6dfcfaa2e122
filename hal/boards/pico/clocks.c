// The clock tree: 125 MHz for the core and the UARTs, 48 MHz for USB and the ADC.
#include "rp2040.h"

#define XOSC_CTRL REGISTER(0x40024000)
#define XOSC_STATUS REGISTER(0x40024004)
#define XOSC_STARTUP REGISTER(0x4002400c)
#define XOSC_1_TO_15_MHZ 0xaa0
#define XOSC_ENABLE (0xfab << 12)
#define XOSC_STABLE (1u << 31)
#define CRYSTAL_MHZ 12
// Some crystals need far longer than the 1 ms of the datasheet's example.
#define CRYSTAL_STARTUP_MS 16

#define WATCHDOG_TICK REGISTER(0x4005802c)
#define TICK_ENABLE (1 << 9)

typedef volatile struct {
  uint32_t cs, pwr, fbdiv_int, prim;
} Pll;

#define PLL_SYS ((Pll *)0x40028000)
#define PLL_USB ((Pll *)0x4002c000)
#define PLL_LOCK (1u << 31)
enum { PLL_DOWN = 1 << 0, PLL_POSTDIV_DOWN = 1 << 3, PLL_VCO_DOWN = 1 << 5 };

typedef volatile struct {
  uint32_t ctrl, div, selected;
} Clock;

#define CLOCKS ((Clock *)0x40008000)
#define CLK_SYS_RESUS_CTRL REGISTER(0x40008078)
enum { CLK_REF = 4, CLK_SYS, CLK_PERI, CLK_USB, CLK_ADC, CLK_RTC };
enum { REF_FROM_XOSC = 2, SYS_FROM_REF = 0, SYS_FROM_AUX = 1 };
#define CLOCK_ENABLE (1 << 11)
#define DIVIDE_BY(n) ((n) << 8)

// The VCO runs at `multiplier` times the crystal, which must come to 750 to 1,600 MHz.
static void start_pll(Pll *pll, uint32_t multiplier, uint32_t first_divisor,
                      uint32_t second_divisor) {
  pll->cs = 1;
  pll->fbdiv_int = multiplier;
  CLEAR_BITS(pll->pwr, PLL_DOWN | PLL_VCO_DOWN);
  while (!(pll->cs & PLL_LOCK)) continue;
  pll->prim = first_divisor << 16 | second_divisor << 12;
  CLEAR_BITS(pll->pwr, PLL_POSTDIV_DOWN);
}

// Moves a glitchless mux, and leaves the auxiliary one alone since it may still be in use.
static void select_source(Clock *clock, uint32_t source) {
  clock->ctrl = (clock->ctrl & ~3u) | source;
  while (clock->selected != 1u << source) continue;
}

void clocks_start(void) {
  CLK_SYS_RESUS_CTRL = 0;
  XOSC_STARTUP = CRYSTAL_MHZ * 1000 * CRYSTAL_STARTUP_MS / 256;
  XOSC_CTRL = XOSC_ENABLE | XOSC_1_TO_15_MHZ;
  while (!(XOSC_STATUS & XOSC_STABLE)) continue;

  // After the ROM's USB loader or a core reset, clocks may be running from the PLLs.
  select_source(&CLOCKS[CLK_SYS], SYS_FROM_REF);
  select_source(&CLOCKS[CLK_REF], REF_FROM_XOSC);
  CLOCKS[CLK_REF].div = DIVIDE_BY(1);
  for (int clock = CLK_PERI; clock <= CLK_RTC; clock++) {
    CLEAR_BITS(CLOCKS[clock].ctrl, CLOCK_ENABLE);
  }
  WATCHDOG_TICK = TICK_ENABLE | CRYSTAL_MHZ;

  restart_blocks(RESET_PLL_SYS | RESET_PLL_USB);
  start_pll(PLL_SYS, 125, 6, 2);
  start_pll(PLL_USB, 100, 5, 5);

  // Auxiliary source 0 is the system PLL for clk_sys, clk_sys for clk_peri, and the USB PLL for
  // the rest. Erratum RP2040-E16 wants clk_sys a tenth faster than clk_usb, as it is.
  for (int clock = CLK_SYS; clock <= CLK_RTC; clock++) CLOCKS[clock].ctrl = 0;
  CLOCKS[CLK_SYS].div = DIVIDE_BY(1);
  CLOCKS[CLK_USB].div = DIVIDE_BY(1);
  CLOCKS[CLK_ADC].div = DIVIDE_BY(1);
  CLOCKS[CLK_RTC].div = DIVIDE_BY(1024);
  select_source(&CLOCKS[CLK_SYS], SYS_FROM_AUX);
  for (int clock = CLK_PERI; clock <= CLK_RTC; clock++) SET_BITS(CLOCKS[clock].ctrl, CLOCK_ENABLE);
}
