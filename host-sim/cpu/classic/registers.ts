// The registers as a debugger sees them. The banked ones have the names that OpenOCD gives them.

import { armv4t } from "../../../src/arch/arm.js";
import type { Architecture, Register } from "../../../src/arch/architecture.js";
import { LR, PC, SP } from "../shared/operations.js";
import type { ClassicProcessor } from "./processor.js";
import { Mode } from "./psr.js";

export const GENERAL_REGISTERS = [
  ...(["r0", "r1", "r2", "r3", "r4", "r5", "r6", "r7", "r8", "r9", "r10", "r11", "r12"] as const),
  ...(["sp", "lr", "pc", "cpsr"] as const),
] as const;

export type ClassicRegisterName =
  | (typeof GENERAL_REGISTERS)[number]
  | "spsr"
  | `${"r8" | "r9" | "r10" | "r11" | "r12" | "sp" | "lr"}_${"usr" | "fiq"}`
  | `${"sp" | "lr" | "spsr"}_${"irq" | "svc" | "abt" | "und"}`
  | "spsr_fiq";

interface Accessor {
  read(core: ClassicProcessor): number;
  write(core: ClassicProcessor, value: number): void;
}

function numbered(index: number): Accessor {
  return {
    read: (core) => core.r[index] >>> 0,
    write: (core, value) => core.writeResult(index, value),
  };
}

function status(name: "cpsr" | "spsr"): Accessor {
  return {
    read: (core) => core[name],
    write(core, value) {
      core[name] = value;
    },
  };
}

/** Only bit 0 is dropped, because a debugger may set the pc before it sets the Thumb bit. */
const PROGRAM_COUNTER: Accessor = {
  read: (core) => core.pc,
  write(core, value) {
    core.address = value & ~1;
    core.thumb ||= (value & 1) === 1;
    core.asleepSince = undefined;
  },
};

const CURRENT = new Map<string, Accessor>([
  ...GENERAL_REGISTERS.slice(0, PC).map((name, index) => [name, numbered(index)] as const),
  ["pc", PROGRAM_COUNTER],
  ["cpsr", status("cpsr")],
  ["spsr", status("spsr")],
]);

function bank(suffix: string, mode: number, first: number): [string, Accessor][] {
  const names = [
    ...GENERAL_REGISTERS.slice(first, LR + 1),
    ...(mode === Mode.user ? [] : ["spsr"]),
  ];
  return names.map((name) => {
    const { read, write } = CURRENT.get(name) as Accessor;
    const accessor: Accessor = {
      read: (core) => core.withRegistersOf(mode, () => read(core)),
      write: (core, value) => core.withRegistersOf(mode, () => write(core, value)),
    };
    return [`${name}_${suffix}`, accessor];
  });
}

/** In the order of the target description. */
export const REGISTERS: ReadonlyMap<string, Accessor> = new Map([
  ...CURRENT,
  ...bank("usr", Mode.user, 8),
  ...bank("fiq", Mode.fiq, 8),
  ...bank("irq", Mode.irq, SP),
  ...bank("svc", Mode.supervisor, SP),
  ...bank("abt", Mode.abort, SP),
  ...bank("und", Mode.undefined, SP),
]);

function describeBanked(name: string): Register {
  return { name, bits: 32, group: "banked", type: name.startsWith("sp_") ? "data_ptr" : "uint32" };
}

/** `name` is gdb's for the architecture, and `triple` is LLDB's. */
export function describeArchitecture(name: string, triple: string): Architecture {
  const base = armv4t();
  const registers = [...REGISTERS.keys()].slice(GENERAL_REGISTERS.length).map(describeBanked);
  const features = [...base.features, { name: "xs-gdbstub.arm.banked", registers }];
  return { ...base, name, triple, features };
}
