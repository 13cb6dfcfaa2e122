#include "drivers.h"
#include "io.h"

static uint32_t connected_pins;

void io_connect_pin(uint32_t pin, uint32_t function, uint32_t pad) {
  connected_pins |= 1u << pin;
  PAD(pin) = pad;
  GPIO_CTRL(pin) = function;
}

// The pin floats, so that it does not pull a device's active-low input. With its input off it draws
// no current at any level.
static void release_pin(uint32_t pin) {
  digital_stop_watching(pin);
  GPIO_CTRL(pin) = FUNCTION_NULL;
  GPIO_OE_CLR = 1u << pin;
  GPIO_OUT_CLR = 1u << pin;
  PAD(pin) = PAD_4MA | PAD_SCHMITT;
  connected_pins &= ~(1u << pin);
}

void xs_io_release_pin(txMachine *the) { release_pin(integer_argument(the, 0)); }

void io_reset(void) {
  i2c_reset();
  pwm_reset();
  for (uint32_t pin = 0; pin < PIN_COUNT; pin++) {
    if (connected_pins >> pin & 1) release_pin(pin);
  }
}
