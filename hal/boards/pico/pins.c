#include "rp2040.h"

// A reset of the pads turns every digital input on, and one draws current at an analog level. The
// boot ROM and pico-sdk's runtime_init_rp2040_gpio_ie_disable turn these off again.
void pins_start(void) {
  for (uint32_t pin = FIRST_ADC_PIN; pin < PIN_COUNT; pin++) CLEAR_BITS(PAD(pin), PAD_INPUT);
}

void pin_connect(uint32_t pin, uint32_t function, PinMode pull) {
  PAD(pin) = PAD_DIGITAL | (pull == PIN_INPUT_PULL_UP ? PAD_PULL_UP : 0) |
             (pull == PIN_INPUT_PULL_DOWN ? PAD_PULL_DOWN : 0);
  GPIO_CTRL(pin) = function;
}

void board_pin_mode(uint32_t pin, PinMode mode) {
  if (mode == PIN_OUTPUT) GPIO_OE_SET = 1u << pin;
  else GPIO_OE_CLR = 1u << pin;
  pin_connect(pin, FUNCTION_SIO, mode);
}

void board_pin_write(uint32_t pin, bool high) {
  if (high) GPIO_OUT_SET = 1u << pin;
  else GPIO_OUT_CLR = 1u << pin;
}

bool board_pin_read(uint32_t pin) { return GPIO_IN >> pin & 1; }
