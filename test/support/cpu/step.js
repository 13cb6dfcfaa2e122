import { assemble, machineWith, readWords, writeWords } from "./assemble.js";

export const START = 0x100;
export const DATA = 0x1000;
export const UNMAPPED = 0x10000000;
export const THUMB = 0x20;
export const SUPERVISOR = 0xd3;

/** Runs one line of assembly at `START`, with 0x44332211 and 0x8877e6d5 at `DATA`. */
export function step(
  line,
  { cpu, cpsr = SUPERVISOR, spsr = 0, handlers = false, ...registers } = {},
) {
  const vectors = handlers ? ".rept 8\n b .\n .endr" : "";
  const state = cpsr & THUMB ? ".thumb" : ".arm";
  const machine = machineWith(
    assemble(`${vectors}\n .org ${START}\n ${state}\n ${line}`, cpu),
    cpu && { cpu },
  );
  const [core] = machine.cores;
  writeWords(machine, DATA, [0x44332211, 0x8877e6d5]);
  Object.assign(core, { cpsr, spsr, address: START });
  for (const [name, value] of Object.entries(registers)) core.r[name.slice(1)] = value;
  const stop = machine.run(1);
  const r = Array.from({ length: 16 }, (_, index) => (index < 15 ? core.r[index] >>> 0 : core.pc));
  return { stop, machine, core, r, words: (address, count) => readWords(machine, address, count) };
}

export const inThumb = (line, registers) => step(line, { cpsr: SUPERVISOR | THUMB, ...registers });
