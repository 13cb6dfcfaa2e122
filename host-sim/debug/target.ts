import type { Architecture, Register } from "../../src/arch/architecture.js";
import type { ByteView } from "../../src/bytes/byte-view.js";
import type { Address } from "../../src/stub/address.js";
import { BAD_ADDRESS, type Failure, type Outcome } from "../../src/stub/failure.js";
import type { Target } from "../../src/stub/target.js";
import { type Core, registersOf } from "../machine/core.js";
import { covers } from "../memory/span.js";
import type { Computer } from "../platforms/computer.js";
import type { DebuggerInput } from "./debugger-input.js";
import type { LoadDetector } from "./load-detector.js";
import type { Traps } from "./traps.js";

export function bytesOf(view: ByteView): Uint8Array {
  return view.bytes.subarray(view.start, view.end);
}

/** Those who need to know what the debugger writes. */
export interface WriteObservers {
  readonly loads: LoadDetector;
  readonly input: DebuggerInput;
  readonly traps: Traps;
}

/** Writes of every register in turn, as a `G` packet makes them. */
interface Sweep {
  readonly core: Core;
  readonly time: number;
  readonly before: readonly string[];
  next: number;
}

/** The machine's registers and memory. Thread 1 is core 0. */
export class MachineTarget implements Target {
  readonly architecture: Architecture;
  readonly #registers: readonly Register[];
  readonly #computer: Computer;
  readonly #observers: WriteObservers;
  #sweep: Sweep | undefined;

  constructor(computer: Computer, observers: WriteObservers) {
    this.architecture = computer.cpu.architecture;
    this.#registers = registersOf(computer.cpu);
    this.#computer = computer;
    this.#observers = observers;
  }

  readRegister(index: number, value: ByteView, thread: number): void {
    const core = this.#computer.machine.cores[thread - 1];
    this.#partsOf(index).forEach((name, word) => value.setWord(core.readRegister(name), word));
  }

  writeRegister(index: number, value: ByteView, thread: number): void {
    const { history, machine } = this.#computer;
    const core = machine.cores[thread - 1];
    const parts = this.#partsOf(index);
    const words = parts.map((_, word) => value.getWord(word) >>> 0);
    // One register can have two names. A stale copy under the second must not undo a change.
    if (this.#advanceSweep(core, index)?.before[index] === words.join()) return;
    this.#observers.loads.noteRegister(this.#registers[index].role);
    const values = Object.fromEntries(parts.map((name, word) => [name, words[word]]));
    history.inferiorCalls.watch(core, () => history.writeRegisters(core.index, values));
  }

  readMemory(address: Address, into: ByteView): number | Failure {
    return this.#computer.machine.memory.read(address.low, bytesOf(into));
  }

  writeMemory(address: Address, data: ByteView): Outcome {
    const { loads, input, traps } = this.#observers;
    const bytes = bytesOf(data).slice();
    if (input.intercept(bytes)) return;
    const { regions, machine, history, cpu } = this.#computer;
    const writable = [...regions.filter(({ kind }) => kind === "ram"), ...machine.memory.devices];
    const span = { start: address.low, size: bytes.length };
    if (!covers(writable, span)) return BAD_ADDRESS;
    history.write(span.start, bytes);
    loads.noteWrite(span.start, span.size);
    traps.removeWithin("written", span);
    const isBreakpoint = cpu.breakpointInstructions.some(
      (each) => Buffer.compare(each, bytes) === 0,
    );
    if (isBreakpoint) traps.add("written", span.start);
  }

  #partsOf(index: number): readonly string[] {
    const { name } = this.#registers[index];
    return this.#computer.cpu.registerParts?.get(name) ?? [name];
  }

  /** The sweep that a write is part of, if any. */
  #advanceSweep(core: Core, index: number): Sweep | undefined {
    const time = core.clock.now;
    if (index === 0) {
      const before = this.#registers.map((_, each) =>
        this.#partsOf(each)
          .map((name) => core.readRegister(name))
          .join(),
      );
      this.#sweep = { core, time, before, next: 0 };
    }
    const sweep = this.#sweep;
    if (sweep?.core === core && sweep.time === time && sweep.next === index) sweep.next++;
    else this.#sweep = undefined;
    return this.#sweep;
  }
}
