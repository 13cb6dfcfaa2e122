// The native side of chip.ts.
#include "breakpoints.h"
#include "natives.h"
#include "program.h"

static uint32_t register_argument(txMachine *the) {
  uint32_t index = integer_argument(the, 0);
  if (index >= REGISTER_COUNT) mxRangeError("no such register");
  return index;
}

void xs_chip_register(txMachine *the) {
  return_integer(the, program_register(register_argument(the)));
}

void xs_chip_copy_register(txMachine *the) {
  uint32_t value = program_register(register_argument(the)), at = integer_argument(the, 2);
  Range to = array_range(the, 1, at, at + sizeof value);
  for (; to.start != to.end; value >>= 8) *to.start++ = value;
}

void xs_chip_set_register(txMachine *the) {
  program_set_register(register_argument(the), integer_argument(the, 1));
}

static uint32_t width_argument(txMachine *the) {
  uint32_t width = integer_argument(the, 1);
  if (width > sizeof(uint32_t)) mxRangeError("too wide");
  return width;
}

void xs_chip_load(txMachine *the) {
  uint32_t value = 0;
  program_read(integer_argument(the, 0), (uint8_t *)&value, width_argument(the));
  return_integer(the, value);
}

void xs_chip_store(txMachine *the) {
  uint32_t value = integer_argument(the, 2);
  program_write(integer_argument(the, 0), (uint8_t *)&value, width_argument(the));
}

static uint32_t code_argument(txMachine *the, int index) {
  uint32_t address = integer_argument(the, index);
  bool is_code = address % 2 == 0 && program_ram_holds(address, 2);
  if (!is_code && address != NO_ADDRESS) mxRangeError("no place for a breakpoint");
  return address;
}

void xs_chip_set_breakpoint(txMachine *the) {
  bool fitted = breakpoints_set(code_argument(the, 0), integer_argument(the, 1));
  if (!fitted) mxRangeError("too many breakpoints");
}

void xs_chip_breakpoint_at(txMachine *the) {
  return_integer(the, breakpoints_at(integer_argument(the, 0)));
}

void xs_chip_take_overwritten(txMachine *the) {
  return_integer(the, breakpoints_take_overwritten());
}

void xs_chip_read(txMachine *the) {
  Range to = range_argument(the, 1);
  return_integer(the, program_read(integer_argument(the, 0), to.start, to.end - to.start));
}

void xs_chip_write(txMachine *the) {
  Range from = range_argument(the, 1);
  return_integer(the, program_write(integer_argument(the, 0), from.start, from.end - from.start));
}

void xs_chip_run(txMachine *the) {
  bool is_awaited = fxToBoolean(the, argument(the, 2));
  return_integer(the, program_run(integer_argument(the, 0), code_argument(the, 1), is_awaited));
}

void xs_chip_reset(txMachine *the) { program_reset(); }
