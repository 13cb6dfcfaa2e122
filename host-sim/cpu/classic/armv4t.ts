// ARMv4T is ARMv5TE less these instructions.

import type { Factors, Instruction, RegisterPart } from "../shared/operations.js";
import { NONE } from "../shared/operations.js";
import { type ClassicOperation, CORE_NUMBER, WAIT_FOR_INTERRUPT } from "./operations.js";

const PART_LETTERS: Record<RegisterPart, string> = { word: "w", bottom: "b", top: "t" };
const BXJ_MASK = 0x0ffffff0;
const BXJ = 0x012fff20;

function partsOf({ rnPart, rmPart }: Factors): string {
  return PART_LETTERS[rnPart] + PART_LETTERS[rmPart];
}

/** The mnemonic of an operation that an ARM926 has and an ARM7TDMI lacks. */
function laterMnemonic(operation: ClassicOperation): string | undefined {
  switch (operation.kind) {
    case "branch":
      return operation.exchanges ? "blx" : undefined;
    case "branchExchange":
      return operation.links ? "blx" : undefined;
    case "countLeadingZeros":
      return "clz";
    case "dual":
      return operation.loads ? "ldrd" : "strd";
    case "saturatingAdd":
      return `q${operation.doubles ? "d" : ""}${operation.subtracts ? "sub" : "add"}`;
    case "multiplyHalves":
      return `${operation.ra === NONE ? "smul" : "smla"}${partsOf(operation)}`;
    case "multiplyLong":
      return operation.rnPart === "word" ? undefined : `smlal${partsOf(operation)}`;
    case "hint":
      return operation.name === "pld" ? "pld" : undefined;
    case "breakpoint":
      return "bkpt";
    case "systemControl":
      if (operation.reads) return operation.register === CORE_NUMBER ? undefined : "mrc p15";
      return operation.register === WAIT_FOR_INTERRUPT ? undefined : "mcr p15";
  }
}

type Decoder = (opcode: number) => Instruction<ClassicOperation>;

export function limitToArmv4t(decode: Decoder): Decoder {
  return (opcode) => {
    const instruction = decode(opcode);
    const isBxj = instruction.operation.kind === "branchExchange" && (opcode & BXJ_MASK) === BXJ;
    const onArm926 = isBxj ? "bxj" : laterMnemonic(instruction.operation);
    return onArm926 ? { ...instruction, operation: { kind: "undefined", onArm926 } } : instruction;
  };
}
