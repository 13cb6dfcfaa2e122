import { armv4t } from "../../src/arch/arm.js";
import type { ByteView } from "../../src/bytes/byte-view.js";
import type { Address } from "../../src/stub/address.js";
import { BAD_ADDRESS, type Failure, type Outcome } from "../../src/stub/failure.js";
import type { Target } from "../../src/stub/target.js";
import { PC } from "../cpu/classic/core.js";
import { readRegister, writeRegister } from "../cpu/classic/registers.js";
import type { History } from "../history/history.js";
import { covers } from "../platforms/memory-map.js";
import type { DebuggerInput } from "./debugger-input.js";
import type { LoadDetector } from "./load-detector.js";

export function bytesOf(view: ByteView): Uint8Array {
  return view.bytes.subarray(view.start, view.end);
}

/** The machine's registers and memory. Thread 1 is core 0. */
export class MachineTarget implements Target {
  readonly architecture = armv4t();
  readonly #history: History;
  readonly #loads: LoadDetector;
  readonly #input: DebuggerInput;

  constructor(history: History, loads: LoadDetector, input: DebuggerInput) {
    this.#history = history;
    this.#loads = loads;
    this.#input = input;
  }

  readRegister(index: number, value: ByteView, thread: number): void {
    value.setWord(readRegister(this.#history.computer.machine.cores[thread - 1], index));
  }

  writeRegister(index: number, value: ByteView, thread: number): void {
    const history = this.#history;
    const core = history.computer.machine.cores[thread - 1];
    const word = value.getWord();
    if (index === PC) this.#loads.notePc();
    history.inferiorCalls.watch(core, () => history.edit(() => writeRegister(core, index, word)));
  }

  readMemory(address: Address, into: ByteView): number | Failure {
    return this.#history.computer.machine.memory.read(address.low, bytesOf(into));
  }

  writeMemory(address: Address, data: ByteView): Outcome {
    const bytes = bytesOf(data).slice();
    if (this.#input.intercept(bytes)) return;
    const { regions, deviceSpans } = this.#history.computer;
    const writable = [...regions.filter((region) => region.kind === "ram"), ...deviceSpans];
    if (!covers(writable, { start: address.low, size: data.length })) return BAD_ADDRESS;
    this.#history.write(address.low, bytes);
    this.#loads.noteWrite(address.low, data.length);
  }
}
