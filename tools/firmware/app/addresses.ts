// The numbers of hal/cortex-m/debug/tables.h and hal/xs/hooks.h. tables.ts has the C compiler check them.

import { AppAddress } from "../../../src/targets/app/engine.js";

export const CONSTANTS_ADDRESS = AppAddress.Start;
export const CONSTANT_SPACING = 16;
export const BUILD_ID_ADDRESS = AppAddress.BuildId;
export const UNINITIALIZED_ADDRESS = 0x6010_0010;
export const CODE_ADDRESS = 0x6020_0000;
export const STATEMENT_SIZE = 8;
export const GLOBALS_ADDRESS = 0x6100_0000;
export const FRAME_SIZE = 0x2_0000;
export const SHADOW_OFFSET = 0x2000_0000;
export const TAG_SIZE = 4;
export const EVENT_LOOP = 0;
export const BETWEEN_CALLBACKS = 1;
export const UNWIND_HOOK = 2;
export const FIRST_STATEMENT = 3;
export const MARK_BASE = 0x7e00_0000;
export const MAX_STATEMENTS = 0xffff;

/** What gdb prints for each `Constant`, in their order. */
export const CONSTANTS = [
  "undefined",
  "null",
  "empty",
  "not initialized",
  "unavailable",
  "object is undefined",
  "object is null",
  "a getter",
  "a number",
  "a string",
  "a boolean",
  "an object",
  "a function, symbol or bigint",
];

export function constantAddress(index: number): number {
  return CONSTANTS_ADDRESS + index * CONSTANT_SPACING;
}

export function statementAddress(statement: number): number {
  return CODE_ADDRESS + statement * STATEMENT_SIZE;
}
