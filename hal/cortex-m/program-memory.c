// The debugger's access to memory, which survives a fault.
#include <string.h>

#include "program.h"

// In switch.S.
bool guarded_load(uint32_t address, uint32_t width, uint32_t *value);
bool guarded_store(uint32_t address, uint32_t width, uint32_t value);

static uint32_t widest_access(uint32_t address, uint32_t count) {
  return address % 4 == 0 && count >= 4 ? 4 : address % 2 == 0 && count >= 2 ? 2 : 1;
}

uint32_t program_read(uint32_t address, uint8_t *into, uint32_t count) {
  if (program_ram_holds(address, count)) {
    memcpy(into, (void *)address, count);
    return count;
  }
  uint32_t done = 0, value;
  while (done < count) {
    uint32_t width = widest_access(address + done, count - done);
    if (!guarded_load(address + done, width, &value)) break;
    value = program_system_register((uint32_t *)(address + done), value);
    for (; width > 0; width--, value >>= 8) into[done++] = value;
  }
  return done;
}

uint32_t program_write(uint32_t address, const uint8_t *from, uint32_t count) {
  program_before_write(address, count);
  if (program_ram_holds(address, count)) {
    memcpy((void *)address, from, count);
    return count;
  }
  uint32_t done = 0, value = 0;
  while (done < count) {
    uint32_t width = widest_access(address + done, count - done);
    memcpy(&value, from + done, width);
    if (!guarded_store(address + done, width, value)) break;
    done += width;
  }
  return done;
}
