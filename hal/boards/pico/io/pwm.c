// The PWM slices, free-running. Each has a counter, and the outputs A and B of two neighbouring pins.
#include "drivers.h"

typedef volatile struct {
  uint32_t csr, div, ctr, cc, top;
} Slice;

#define SLICES ((Slice *)0x40050000)
#define SLICE_COUNT 8
#define CSR_EN 1
// One short of what the counter can do, since a level above TOP is what keeps an output high.
#define LONGEST_PERIOD 0xffff
// The divider counts in sixteenths.
#define DIVIDE_BY_ONE 16

static uint32_t running_slices;

static uint32_t slice_of(uint32_t pin) { return pin / 2 % SLICE_COUNT; }

static void stop(uint32_t number) {
  SLICES[number].csr = 0;
  SLICES[number].cc = 0;
  running_slices &= ~(1u << number);
}

// The smallest divider gives the longest period, and so the finest duty.
void xs_io_pwm_open(txMachine *the) {
  uint32_t pin = integer_argument(the, 0), hz = integer_argument(the, 1), number = slice_of(pin);
  uint32_t sixteenths = SYSTEM_HZ * DIVIDE_BY_ONE / hz;
  uint32_t divider = (sixteenths + LONGEST_PERIOD - 1) / LONGEST_PERIOD;
  if (divider < DIVIDE_BY_ONE) divider = DIVIDE_BY_ONE;
  if (!(running_slices >> number & 1)) {
    stop(number);
    SLICES[number].ctr = 0;
  }
  SLICES[number].div = divider;
  SLICES[number].top = (sixteenths + divider / 2) / divider - 1;
  SLICES[number].csr = CSR_EN;
  running_slices |= 1u << number;
  io_connect_pin(pin, FUNCTION_PWM, PAD_DIGITAL);
}

// The chip takes the new level at the end of a period, so no pulse is cut.
void xs_io_pwm_write(txMachine *the) {
  uint32_t pin = integer_argument(the, 0), duty = integer_argument(the, 1), shift = pin % 2 * 16;
  Slice *slice = &SLICES[slice_of(pin)];
  uint32_t level = ((slice->top + 1) * duty + 0x8000) >> 16;
  slice->cc = (slice->cc & ~(0xffffu << shift)) | level << shift;
}

void xs_io_pwm_stop(txMachine *the) { stop(slice_of(integer_argument(the, 0))); }

void pwm_reset(void) {
  for (uint32_t number = 0; number < SLICE_COUNT; number++) {
    if (running_slices >> number & 1) stop(number);
  }
}
