// What the drivers of the app's peripherals share. Their arguments have been checked by the classes
// in this folder. Register names are the RP2040 datasheet's.
#ifndef DRIVERS_H
#define DRIVERS_H

#include "../rp2040.h"
#include "natives.h"

enum { FUNCTION_SPI = 1, FUNCTION_I2C = 3, FUNCTION_PWM = 4, FUNCTION_NULL = 31 };

// Gives a pin to a peripheral until the app closes that, or starts again.
void io_connect_pin(uint32_t pin, uint32_t function, uint32_t pad);

// Each of these undoes all that its driver has done.
void digital_stop_watching(uint32_t pin);
void i2c_reset(void);
void pwm_reset(void);

static inline bool has_elapsed(uint32_t start, uint32_t microseconds) {
  return MICROSECONDS - start > microseconds;
}

#endif
