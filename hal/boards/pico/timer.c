// The runtime's time. It takes alarm 3 of the timer and leaves the other three to the program.
#include "rp2040.h"

#define ALARM3 REGISTER(0x4005401c)
#define DBGPAUSE REGISTER(0x4005402c)
#define INTR REGISTER(0x40054034)
#define INTE REGISTER(0x40054038)
#define ALARM3_BIT (1 << 3)
#define TIMER_IRQ_3 3

static uint32_t milliseconds, microseconds_counted;

// The runtime asks at least once a second, far more often than the low word wraps. Counting on
// from there saves a 64-bit division.
uint32_t board_milliseconds(void) {
  uint32_t elapsed = MICROSECONDS - microseconds_counted;
  if (elapsed >= 1000) {
    uint32_t whole = elapsed / 1000;
    milliseconds += whole;
    microseconds_counted += whole * 1000;
  }
  return milliseconds;
}

void board_wake_after(uint32_t delay) {
  // Enabled each time, because a program may have written the whole register.
  SET_BITS(INTE, ALARM3_BIT);
  ALARM3 = MICROSECONDS + delay * 1000;
}

static void on_alarm(void) { INTR = ALARM3_BIT; }

void timer_start(void) {
  DBGPAUSE = 0;
  irq_attach(TIMER_IRQ_3, on_alarm);
}
