import type { CoreContext, CpuDescription, CpuModel } from "../../machine/core.js";
import { DecodeCache } from "../shared/decode-cache.js";
import { SHARED_EXECUTORS } from "../shared/execute.js";
import type { Handlers } from "../shared/operations.js";
import { CortexCore, type Design } from "./core.js";
import { decode } from "./decode/decode.js";
import { FLOAT_EXECUTORS } from "./execute/float.js";
import { INTEGER_EXECUTORS } from "./execute/integer.js";
import { branchExchange, SYSTEM_EXECUTORS } from "./execute/system.js";
import type { CortexOperation } from "./operations.js";
import type { CortexProcessor } from "./processor.js";
import { describeArchitecture, DOUBLES, GENERAL_REGISTERS } from "./registers.js";
import { SystemControlSpace } from "./system/control-space.js";
import type { Integration, CortexVariant } from "./variant.js";

const DWT = 0xe0001000;
const SYSTEM_CONTROL_SPACE = 0xe000e000;
const BLOCK_SIZE = 0x1000;
/** gdb's, and LLDB's two. */
const BREAKPOINT_INSTRUCTIONS = ["bebe", "00be", "01de"];
/** The system exceptions' vectors. Those of the interrupts follow, as many as a program has. */
const SYSTEM_VECTORS_END = 0x40;

const EXECUTORS: Handlers<CortexProcessor, CortexOperation> = {
  ...SHARED_EXECUTORS,
  ...INTEGER_EXECUTORS,
  ...SYSTEM_EXECUTORS,
  ...FLOAT_EXECUTORS,
  branchExchange,
};

/** The core maps its own registers. The rest of the private bus is the platform's to fill. */
function createCore(context: CoreContext, design: Design): CortexCore {
  const core = new CortexCore(context, design);
  context.memory.addDevice(SYSTEM_CONTROL_SPACE, BLOCK_SIZE, new SystemControlSpace(core));
  if (design.variant.isArmv7) context.memory.addDevice(DWT, BLOCK_SIZE, core.dwt);
  return core;
}

/** A Cortex-M core as one kind of chip has it. A machine can have only one. */
export function cortexMModel(variant: CortexVariant, integration: Integration): CpuModel {
  const description: CpuDescription = {
    name: variant.name,
    architecture: describeArchitecture(variant),
    generalRegisters: GENERAL_REGISTERS,
    registerParts: DOUBLES,
    breakpointInstructions: BREAKPOINT_INSTRUCTIONS.map((bytes) => Buffer.from(bytes, "hex")),
    vectorsEnd: SYSTEM_VECTORS_END,
  };
  let decoded: Design["decoded"] | undefined;
  return {
    ...description,
    createCore(context) {
      decoded ??= new DecodeCache((opcode) => decode(opcode, variant), EXECUTORS);
      return createCore(context, { description, variant, integration, decoded });
    },
  };
}
