// Where the registers of the other modes are kept. They are in the backing store, for translated code.

import { CORE_STATE } from "../../translator/variables.js";
import { SP } from "../shared/operations.js";
import { Mode } from "./psr.js";

/** In place of a register's number. */
export const SPSR = 15;
export const FIRST_BANKED = 8;
export const USER_BANK = 0;
export const FIQ_BANK = 1;
/** A bank has room for r8 to r14 and the SPSR. */
export const BANK_SIZE = 8;

const BANKED_MODES: number[] = [
  Mode.user,
  Mode.fiq,
  Mode.irq,
  Mode.supervisor,
  Mode.abort,
  Mode.undefined,
];
export const BANKED_WORDS = BANKED_MODES.length * BANK_SIZE;

/** By the low four bits of a mode. System mode, and any that does not exist, uses the user's bank. */
export const BANKS = Uint8Array.from({ length: 16 }, (_, bits) =>
  Math.max(BANKED_MODES.indexOf(Mode.user | bits), USER_BANK),
);

// What translated code keeps, after the Q flag.
/** The mode and the masks. */
export const CONTROL_HOME = CORE_STATE + 4;
/** Whether an interrupt line is raised. */
export const HAS_INTERRUPT_HOME = CORE_STATE + 8;
/** Whether exceptions are left to the interpreter, since a fault is active or the vectors are high. */
export const IS_UNUSUAL_HOME = CORE_STATE + 12;
/** Where the running core's banks are. */
export const BANKS_HOME = CORE_STATE + 16;
/** A copy of `BANKS`. */
export const BANK_TABLE = CORE_STATE + 32;

/** Where in the backing store a core's banks are. */
export const placeOfBanks = (core: number): number => BANK_TABLE + 16 + 4 * BANKED_WORDS * core;

export function slotOf(bank: number, register: number): number {
  const owner = register >= SP || bank === FIQ_BANK ? bank : USER_BANK;
  return owner * BANK_SIZE + register - FIRST_BANKED;
}
