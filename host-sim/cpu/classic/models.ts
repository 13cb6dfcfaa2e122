import type { Architecture } from "../../../src/arch/architecture.js";
import type { CpuDescription, CpuModel } from "../../machine/core.js";
import { DecodeCache } from "../shared/decode-cache.js";
import { limitToArmv4t } from "./armv4t.js";
import { ClassicCore, type ClassicVariant } from "./core.js";
import { decodeArm } from "./decode-arm.js";
import { decodeThumb } from "./decode-thumb.js";
import { VECTORS_END } from "./exceptions.js";
import { EXECUTORS } from "./execute.js";
import { describeArchitecture, GENERAL_REGISTERS } from "./registers.js";

/** gdb's for ARM and for Thumb, and then those of LLDB and of gdb for Linux. */
const BREAKPOINT_INSTRUCTIONS = ["fedeffe7", "bebe", "f001f0e7", "01de"];

function defineModel(name: string, architecture: Architecture, isArmv5: boolean): CpuModel {
  const description: CpuDescription = {
    name,
    architecture,
    generalRegisters: GENERAL_REGISTERS,
    breakpointInstructions: BREAKPOINT_INSTRUCTIONS.map((bytes) => Buffer.from(bytes, "hex")),
    vectorsEnd: VECTORS_END,
  };
  const cacheOf = (decode: typeof decodeArm): ClassicVariant["arm"] =>
    new DecodeCache(isArmv5 ? decode : limitToArmv4t(decode), EXECUTORS);
  let variant: ClassicVariant | undefined;
  return {
    ...description,
    createCore(context) {
      variant ??= { description, isArmv5, arm: cacheOf(decodeArm), thumb: cacheOf(decodeThumb) };
      return new ClassicCore(context, variant);
    },
  };
}

export const ARM7TDMI = defineModel(
  "arm7tdmi",
  describeArchitecture("armv4t", "armv4t-none-eabi"),
  false,
);
export const ARM926 = defineModel(
  "arm926ej-s",
  describeArchitecture("armv5te", "armv5e-none-eabi"),
  true,
);
