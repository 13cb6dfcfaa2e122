import type { Chip } from "../../src/targets/native/chip.js";

declare function native(name: string): never;

/** The CPU that this code runs on, through chip.c. */
export const chip: Chip = Object.freeze({
  register: native("xs_chip_register"),
  load: native("xs_chip_load"),
  copyRegister: native("xs_chip_copy_register"),
  run: native("xs_chip_run"),
  breakpointAt: native("xs_chip_breakpoint_at"),
  takeOverwritten: native("xs_chip_take_overwritten"),
  read: native("xs_chip_read"),
  write: native("xs_chip_write"),
  setRegister: native("xs_chip_set_register"),
  setBreakpoint: native("xs_chip_set_breakpoint"),
  store: native("xs_chip_store"),
  reset: native("xs_chip_reset"),
});
