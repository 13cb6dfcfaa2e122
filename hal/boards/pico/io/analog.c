// The ADC, one conversion at a time.
#include "drivers.h"

#define ADC_CS REGISTER(0x4004c000)
#define ADC_RESULT REGISTER(0x4004c004)
enum { CS_EN = 1 << 0, CS_TS_EN = 1 << 1, CS_START_ONCE = 1 << 2 };
enum { CS_READY = 1 << 8, CS_ERR = 1 << 9, CS_AINSEL_SHIFT = 12 };

// A conversion takes 2.
#define LONGEST_WAIT_MICROSECONDS 1000
#define MOST_CONVERSIONS 8

static void await_ready(txMachine *the) {
  for (uint32_t start = MICROSECONDS;;) {
    bool is_late = has_elapsed(start, LONGEST_WAIT_MICROSECONDS);
    if (ADC_CS & CS_READY) return;
    if (is_late) mxUnknownError("The ADC does not answer: something has reset it or stopped its clock");
  }
}

void xs_io_analog_open(txMachine *the) {
  io_connect_pin(integer_argument(the, 0), FUNCTION_NULL, PAD_OUTPUT_DISABLE | PAD_4MA);
}

void xs_io_analog_read(txMachine *the) {
  uint32_t input = integer_argument(the, 0) - FIRST_ADC_PIN;
  uint32_t setting = (ADC_CS & CS_TS_EN) | CS_EN | input << CS_AINSEL_SHIFT;
  ADC_CS = setting;
  await_ready(the);
  // Now and then the comparator does not settle in time, which leaves the result undefined.
  for (int count = 0; count < MOST_CONVERSIONS; count++) {
    ADC_CS = setting | CS_START_ONCE;
    await_ready(the);
    if (!(ADC_CS & CS_ERR)) return return_integer(the, ADC_RESULT);
  }
  mxUnknownError("The ADC fails at every conversion");
}
