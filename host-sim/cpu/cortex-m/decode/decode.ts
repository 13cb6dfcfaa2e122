// Thumb, as each Cortex-M core has it. A 32-bit opcode has its first halfword on top.

import { ALWAYS } from "../../../translator/flags.js";
import { decodeSharedThumb } from "../../shared/decode-thumb.js";
import { bits, patternTable } from "../../shared/decoding.js";
import { type Instruction, NONE, type SharedOperation } from "../../shared/operations.js";
import { decodeFloat } from "../fpu/decode.js";
import { type CortexOperation, UNDEFINED } from "../operations.js";
import type { CortexVariant } from "../variant.js";
import { ARMV6M_ROWS, CONTROL_ROWS } from "./control.js";
import { DATA_ROWS } from "./data.js";
import { MULTIPLY_ROWS } from "./multiplies.js";
import { NARROW_ROWS } from "./narrow.js";
import { TRANSFER_ROWS } from "./transfers.js";

/** Marks a 16-bit opcode in an IT block, where most leave the flags alone. */
export const IN_IT_BLOCK = 1 << 16;

const COPROCESSOR_BITS = 0xec000000 | 0;
const DSP_KINDS: readonly CortexOperation["kind"][] = [
  ...(["saturatingAdd", "parallel", "selectBytes", "pack", "sumDifferences"] as const),
  ...(["multiplyHalves", "multiplyDual", "multiplyTop", "multiplyAddTwice"] as const),
];

const findNarrow = patternTable(16, NARROW_ROWS);
const findArmv6mWide = patternTable(32, ARMV6M_ROWS);
const findWide = patternTable(32, [
  ...ARMV6M_ROWS,
  ...DATA_ROWS,
  ...TRANSFER_ROWS,
  ...MULTIPLY_ROWS,
  ...CONTROL_ROWS,
]);

export const startsWideInstruction = (halfword: number): boolean => halfword >= 0xe800;

function needsDsp(operation: CortexOperation): boolean {
  if (operation.kind === "extend") return operation.dual || operation.rn !== NONE;
  if (operation.kind === "saturate") return operation.dual;
  if (operation.kind === "multiplyLong") return operation.rnPart !== "word";
  return DSP_KINDS.includes(operation.kind);
}

function lacking({ title }: CortexVariant, what: string, cpu: string): CortexOperation {
  return { kind: "undefined", advice: `the ${title} has no ${what}; give --cpu ${cpu}` };
}

/** Only a comparison still sets the flags. */
function inItBlock(operation: SharedOperation): SharedOperation {
  const hasResult = "setsFlags" in operation && "rd" in operation && operation.rd !== NONE;
  return hasResult ? { ...operation, setsFlags: false } : operation;
}

function decodeNarrow(marked: number, variant: CortexVariant): CortexOperation {
  const opcode = marked & ~IN_IT_BLOCK;
  const shared = decodeSharedThumb(opcode);
  if (shared) return marked & IN_IT_BLOCK ? inItBlock(shared) : shared;
  const operation = findNarrow(opcode)?.(opcode) ?? UNDEFINED;
  if (variant.isArmv7) return operation;
  if (operation.kind === "changeMasks") return { ...operation, faultmask: false };
  const isThumb2 = operation.kind === "ifThen" || operation.kind === "compareAndBranch";
  return isThumb2 ? lacking(variant, "Thumb-2", "cortex-m3") : operation;
}

function decodeCoprocessor(opcode: number, variant: CortexVariant): CortexOperation {
  const isForFpu = bits(opcode, 11, 9) === 0b101;
  if (!variant.isArmv7) return isForFpu ? lacking(variant, "FPU", "cortex-m4") : UNDEFINED;
  if (bits(opcode, 25, 24) === 0b11) return UNDEFINED;
  return isForFpu && variant.hasFpu ? decodeFloat(opcode) : { kind: "coprocessor", isForFpu };
}

function decodeWide(opcode: number, variant: CortexVariant): CortexOperation {
  if ((opcode & COPROCESSOR_BITS) === COPROCESSOR_BITS) return decodeCoprocessor(opcode, variant);
  const operation = findWide(opcode)?.(opcode) ?? UNDEFINED;
  if (!variant.hasDsp && needsDsp(operation)) {
    return lacking(variant, "DSP instructions", "cortex-m4");
  }
  if (variant.isArmv7 || operation === UNDEFINED || findArmv6mWide(opcode)) return operation;
  return lacking(variant, "Thumb-2", "cortex-m3");
}

/** Outside an IT block, only a branch has a condition. */
function conditionOf(opcode: number, isWide: boolean): number {
  if (!isWide) return bits(opcode, 15, 12) === 0b1101 ? bits(opcode, 11, 8) : ALWAYS;
  return bits(opcode, 14, 14) === 0 && bits(opcode, 12, 12) === 0 ? bits(opcode, 25, 22) : ALWAYS;
}

export function decode(opcode: number, variant: CortexVariant): Instruction<CortexOperation> {
  const isWide = opcode < 0;
  const operation = (isWide ? decodeWide : decodeNarrow)(opcode, variant);
  const condition = operation.kind === "branch" ? conditionOf(opcode, isWide) : ALWAYS;
  return { size: isWide ? 4 : 2, condition, operation };
}
