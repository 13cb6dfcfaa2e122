// Adds gdb to the CPU, through `xs-gdbstub relay`. docs/browser.md says how to run it.
import * as gdb from "xs-gdbstub";
import { openWebSocket, type WebSocketLine } from "xs-gdbstub/browser";
import { Cpu, PC } from "./cpu.js";

interface Watchpoint {
  readonly start: number;
  readonly length: number;
  readonly kind: gdb.WatchKind;
}

const SLICE = 20_000;

const cpu = new Cpu();
const breakpoints = new Set<number>();
const watchpoints = new Map<string, Watchpoint>();
let hit: { kind: gdb.WatchKind; address: gdb.Address } | undefined;
let nextSlice: ReturnType<typeof setTimeout> | undefined;

// On RISC-V, gdb expects the stop before the access. It then steps the instruction itself.
cpu.holdsAccess = (address, access) => {
  for (const { start, length, kind } of watchpoints.values()) {
    const overlaps = address < start + length && start < address + 4;
    if (!overlaps || (kind !== access && kind !== "access")) continue;
    hit = { kind, address: new gdb.Address(Math.max(address, start)) };
    return true;
  }
  return false;
};

/** Runs one instruction. If it cannot, reports why and returns false. */
function execute(): boolean {
  const result = cpu.step();
  if (result === "held" && hit) run.hitWatchpoint(hit.kind, hit.address);
  else if (result === "illegal") run.stopped(gdb.Signal.ILL);
  else if (result === "bad address") run.stopped(gdb.Signal.SEGV);
  return result === "done";
}

// Between slices, the browser draws the page and delivers Ctrl-C.
function runSlice(): void {
  for (let count = 0; count < SLICE; count++) {
    if (breakpoints.has(cpu.registers[PC])) return run.hitBreakpoint("software");
    if (!execute()) return;
  }
  nextSlice = setTimeout(runSlice);
}

const run = gdb.singleThread({
  resume: runSlice,
  step() {
    if (execute()) run.stopped(gdb.Signal.TRAP);
  },
  interrupt() {
    clearTimeout(nextSlice);
    run.stopped(gdb.Signal.INT);
  },
});

const target: gdb.Target = {
  architecture: gdb.riscv32(),
  readRegister: (index, value) => value.setWord(cpu.registers[index]),
  writeRegister(index, value) {
    if (index > 0) cpu.registers[index] = value.getWord();
  },
  readMemory: (address, into) => into.copyFrom(cpu.memory, address.low),
  writeMemory: (address, data) =>
    data.copyTo(cpu.memory, address.low) ? undefined : gdb.BAD_ADDRESS,
};

/** Serves gdb through the relay at `url`, or at its usual address. */
export function serve(url?: string): WebSocketLine {
  const uart = openWebSocket(url);
  const extensions = [
    gdb.softwareBreakpoints({
      add: (address) => void breakpoints.add(address.low),
      remove: (address) => void breakpoints.delete(address.low),
    }),
    gdb.watchpoints({
      add: ({ low: start }, length, kind) =>
        void watchpoints.set(`${start} ${length} ${kind}`, { start, length, kind }),
      remove: ({ low: start }, length, kind) =>
        void watchpoints.delete(`${start} ${length} ${kind}`),
    }),
    gdb.lldbInfo(),
  ];
  new gdb.GdbStub({ uart, target, run, extensions });
  return uart;
}

/** Each register's name and value. */
export function registers(): [string, number][] {
  const [{ registers }] = target.architecture.features;
  return registers.map(({ name }, index) => [name, cpu.registers[index]]);
}
