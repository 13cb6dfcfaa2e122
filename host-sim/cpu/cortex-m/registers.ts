// The registers as a debugger sees them.

import type { Architecture, Register, RegisterFeature } from "../../../src/arch/architecture.js";
import { cortexM } from "../../../src/arch/arm.js";
import { PC, SP } from "../shared/operations.js";
import { Special } from "./operations.js";
import type { CortexProcessor } from "./processor.js";
import { Slot } from "./slots.js";
import { readSpecial, writeSpecial } from "./special-registers.js";
import type { CortexVariant } from "./variant.js";

export const GENERAL_REGISTERS = cortexM().features[0].registers.map(({ name }) => name);

const SYSTEM_REGISTERS = {
  msp: Special.Msp,
  psp: Special.Psp,
  primask: Special.Primask,
  basepri: Special.Basepri,
  faultmask: Special.Faultmask,
  control: Special.Control,
} as const;

/** Those that the classic cores lack. */
export type CortexRegisterName = "xpsr" | keyof typeof SYSTEM_REGISTERS | `s${number}` | "fpscr";

interface Accessor {
  read(core: CortexProcessor): number;
  write(core: CortexProcessor, value: number): void;
}

function numbered(index: number): Accessor {
  return {
    read: (core) => core.r[index],
    write: (core, value) => core.writeResult(index, index === SP ? value & ~3 : value),
  };
}

function special(register: Special): Accessor {
  return {
    read: (core) => readSpecial(core, register),
    write: (core, value) => writeSpecial(core, register, value),
  };
}

function single(index: number): Accessor {
  return {
    read: ({ slots }) => slots[Slot.S0 + index],
    write({ slots }, value) {
      slots[Slot.S0 + index] = value;
    },
  };
}

/** Moving it ends a sleep or a lock-up. */
const PROGRAM_COUNTER: Accessor = {
  read: (core) => core.address,
  write(core, value) {
    core.address = value & ~1;
    core.thumb ||= (value & 1) === 1;
    core.asleepSince = undefined;
    core.lockup = undefined;
  },
};

export const REGISTERS: ReadonlyMap<string, Accessor> = new Map<string, Accessor>([
  ...GENERAL_REGISTERS.slice(0, PC).map((name, index) => [name, numbered(index)] as const),
  ["pc", PROGRAM_COUNTER],
  ["xpsr", { read: (core) => core.xpsr, write: (core, value) => core.writeXpsr(value) }],
  ...Object.entries(SYSTEM_REGISTERS).map(([name, number]) => [name, special(number)] as const),
  ...Array.from({ length: 32 }, (_, index) => [`s${index}`, single(index)] as const),
  [
    "fpscr",
    { read: ({ slots }) => slots[Slot.Fpscr], write: (core, value) => core.writeFpscr(value) },
  ],
]);

/** gdb knows only the doubles, and makes the singles of them. */
export const DOUBLES: ReadonlyMap<string, readonly string[]> = new Map(
  Array.from({ length: 16 }, (_, index) => [`d${index}`, [`s${2 * index}`, `s${2 * index + 1}`]]),
);

const FPU: RegisterFeature = {
  name: "org.gnu.gdb.arm.vfp",
  registers: [
    ...[...DOUBLES.keys()].map((name) => ({ name, bits: 64, type: "ieee_double" })),
    { name: "fpscr", bits: 32, type: "int", group: "float" },
  ],
};

function describeSystem(name: string): Register {
  return { name, bits: 32, group: "system", type: name.endsWith("sp") ? "data_ptr" : "uint32" };
}

export function describeArchitecture({ isArmv7, hasDsp, hasFpu }: CortexVariant): Architecture {
  const base = cortexM();
  const exists = (name: string): boolean => isArmv7 || !["basepri", "faultmask"].includes(name);
  const registers = Object.keys(SYSTEM_REGISTERS).filter(exists).map(describeSystem);
  const system = { name: "org.gnu.gdb.arm.m-system", registers };
  // With `eabi` here, LLDB 14 hangs or drops the file if that is built for hard floats.
  const triple = `armv${hasDsp ? "7em" : isArmv7 ? "7m" : "6m"}-none`;
  return { ...base, triple, features: [...base.features, system, ...(hasFpu ? [FPU] : [])] };
}
