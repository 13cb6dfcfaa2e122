// What each operation does on a Cortex-M, in the translator.

import { Access, PERMISSION_GRANULE } from "../../../memory/permissions.js";
import { and, binary, variable } from "../../../translator/expression.js";
import { ALWAYS } from "../../../translator/flags.js";
import { Op } from "../../../translator/wasm.js";
import { SHARED_LIFTERS } from "../../shared/lift.js";
import {
  ADD,
  handlerOf,
  type Handlers,
  type Instruction,
  SP,
  SUB,
} from "../../shared/operations.js";
import type { CortexOperation } from "../operations.js";
import { advanceItState, conditionInItBlock, FIRST_EXC_RETURN } from "../slots.js";
import { isExecutableByDefault } from "../system/mpu.js";
import { FLOAT_LIFTERS } from "./float.js";
import { INTEGER_LIFTERS } from "./integer.js";
import type { LiftedCortexInstruction as Lifted } from "./lifted-cortex-instruction.js";
import { SYSTEM_LIFTERS } from "./system.js";

const LIFTERS: Handlers<Lifted, CortexOperation> = {
  ...SHARED_LIFTERS,
  ...INTEGER_LIFTERS,
  ...SYSTEM_LIFTERS,
  ...FLOAT_LIFTERS,
};

/** The two low bits of sp do not exist. */
function keepsStackAligned(operation: CortexOperation): boolean {
  if (operation.kind === "multiple") return !(operation.list & (1 << SP));
  if (operation.kind !== "arithmetic" || operation.operand.kind !== "immediate") return false;
  return (
    operation.rn === SP &&
    operation.operand.value % 4 === 0 &&
    [ADD, SUB].includes(operation.operator)
  );
}

/** Translated code takes any jump to an EXC_RETURN value for a return, but only some are. */
function guardAgainstFalseReturn(instruction: Lifted, operation: CortexOperation): void {
  const { flow, target } = instruction;
  if (flow !== "jump" && flow !== "call") return;
  if (typeof target === "number") {
    if (target >>> 0 >= FIRST_EXC_RETURN) instruction.leaveToInterpreter();
  } else if (operation.kind === "branchExchange" && operation.links) {
    instruction.exitFirstIf(
      binary(Op.ge_u, instruction.register(operation.rm), FIRST_EXC_RETURN | 0),
    );
  } else if (operation.kind === "logical" || operation.kind === "arithmetic") {
    instruction.exitIf(binary(Op.ge_u, target, FIRST_EXC_RETURN | 0));
  }
}

/** Tells whether the instruction can be fetched at all. The MPU has its say when it runs. */
function checkFetch(instruction: Lifted): boolean {
  const { addressing, address, size } = instruction;
  const offsets = [address, address + size - 2].map((at) => addressing.backing.offsetOf(at));
  if (!instruction.thumb || !isExecutableByDefault(address) || offsets.includes(0)) return false;
  if (!instruction.isProtected) return true;
  for (const base of new Set(offsets.map((offset) => offset & -PERMISSION_GRANULE))) {
    const fails = addressing.denies({ base, offset: 0 }, 2, Access.Execute);
    instruction.preconditions.push({ name: `fetch ${base}`, fails });
  }
  return true;
}

/** Its `context` is the state of the IT block. */
export function lift(
  instruction: Lifted,
  { condition, operation }: Instruction<CortexOperation>,
): void {
  const itState = instruction.context;
  if (!checkFetch(instruction)) return instruction.leaveToInterpreter();
  instruction.condition = condition;
  instruction.nextContext = advanceItState(itState);
  handlerOf(LIFTERS, operation)(instruction, operation);
  if (instruction.writes & (1 << SP) && !keepsStackAligned(operation)) {
    instruction.set(SP, and(variable(SP), ~3));
  }
  guardAgainstFalseReturn(instruction, operation);
  if (itState === 0) return;
  // The architecture allows no second condition in a block, and a branch only at its end.
  const branchesEarly = instruction.flow !== "next" && instruction.nextContext !== 0;
  if (branchesEarly || instruction.condition !== ALWAYS) instruction.leaveToInterpreter();
  instruction.condition = conditionInItBlock(itState);
}
