// The fields of 32-bit Thumb opcodes, which have their first halfword on top.

import { NONE, PC } from "../../shared/operations.js";
import { type CortexOperation, UNDEFINED } from "../operations.js";

export type Decoder = (opcode: number) => CortexOperation;
export type EncodingRow = readonly [pattern: string, decoder: Decoder];

/** The register whose number starts at a bit. */
export const registerAt = (opcode: number, bit: number): number => (opcode >> bit) & 15;

/** The same, in a field where 15 means that there is none. */
export function optionalAt(opcode: number, bit: number): number {
  return registerAt(opcode, bit) === PC ? NONE : registerAt(opcode, bit);
}

/** Makes an instruction undefined where the pc in one of these fields would be unpredictable. */
export function withoutPc(fields: readonly number[], decode: Decoder): Decoder {
  return (opcode) =>
    fields.some((bit) => registerAt(opcode, bit) === PC) ? UNDEFINED : decode(opcode);
}

export const undefinedOpcode: Decoder = () => UNDEFINED;

// Where the register fields start.
export const RN = 16;
export const RT = 12;
export const RA = 12;
export const RD = 8;
export const RM = 0;
