import type { Core } from "../../machine/core.js";
import type { Machine } from "../../machine/machine.js";
import type { Probe } from "../../machine/probe.js";
import type { LiftedInstruction } from "../../translator/lifted-instruction.js";

const CHUNK_BITS = 12;
const IN_CHUNK = (1 << CHUNK_BITS) - 1;

/**
 * Which instructions have run. Only the interpreter marks them, and one is translated only once it
 * is marked. So translated code needs no counters, and runs at its full speed.
 */
export class ExecutedCode implements Probe {
  /** A byte for each halfword, by the address's upper bits. */
  readonly #chunks = new Map<number, Uint8Array>();
  readonly #inner: Probe;

  /** Make it before the machine runs. */
  constructor(machine: Machine) {
    this.#inner = machine.probe;
    machine.probe = this;
  }

  has(address: number): boolean {
    return this.#chunks.get(address >>> CHUNK_BITS)?.[(address & IN_CHUNK) >> 1] === 1;
  }

  prepare(instruction: LiftedInstruction): boolean {
    return this.has(instruction.address) && this.#inner.prepare(instruction);
  }

  interpret(core: Core, maxInstructions: number): number {
    const start = core.address;
    let end: number | undefined;
    try {
      end = this.#inner.interpret(core, maxInstructions);
      return end;
    } finally {
      // An instruction that faults has been reached, and counts.
      this.#mark(start, end ?? (core.address + 2) | 0);
    }
  }

  #mark(start: number, end: number): void {
    let chunk: Uint8Array | undefined;
    for (let at = start; ((end - at) | 0) > 0; at = (at + 2) | 0) {
      if (!chunk || (at & IN_CHUNK) === 0) chunk = this.#chunkAt(at);
      chunk[(at & IN_CHUNK) >> 1] = 1;
    }
  }

  #chunkAt(address: number): Uint8Array {
    let chunk = this.#chunks.get(address >>> CHUNK_BITS);
    if (!chunk) {
      chunk = new Uint8Array(1 << (CHUNK_BITS - 1));
      this.#chunks.set(address >>> CHUNK_BITS, chunk);
    }
    return chunk;
  }
}
