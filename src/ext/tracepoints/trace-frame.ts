import type { Architecture } from "../../arch/architecture.js";
import type { ByteView } from "../../bytes/byte-view.js";
import { Address, addressDistance, putAddressValue } from "../../stub/address.js";
import { BAD_ADDRESS, Errno, Failure, UNAVAILABLE, type Outcome } from "../../stub/failure.js";
import type { Session } from "../../stub/session.js";
import type { Target } from "../../stub/target.js";
import type { Experiment, Tracepoint } from "./experiment.js";
import { BlockType } from "./trace-buffer.js";

const READ_ONLY = /* @__PURE__ */ new Failure(Errno.EROFS, "A trace frame cannot be changed");
const MAX_CONSTANT_RANGES = 16;

/** The machine as one trace frame saw it. */
export class TraceFrame implements Target {
  readonly architecture: Architecture;
  /** The selected frame's number and its first block, or -1. */
  number = -1;
  block = -1;
  /** The start and end of each range that never changes, and so is read from the live target. */
  readonly constantBounds: readonly Address[] = Array.from(
    { length: MAX_CONSTANT_RANGES * 2 },
    () => new Address(),
  );
  constantBoundCount = 0;
  readonly #session: Session;
  readonly #live: Target;
  readonly #experiment: Experiment;

  constructor(session: Session, experiment: Experiment) {
    this.architecture = session.architecture;
    this.#session = session;
    this.#live = session.target;
    this.#experiment = experiment;
  }

  /** Shows the debugger this frame, or for -1, the live target again. */
  select(number: number, block: number): void {
    this.number = number;
    this.block = block;
    this.#session.selectTarget(number < 0 ? this.#live : this);
  }

  tracepointAt(block: number): Tracepoint {
    return this.#experiment.points[this.#experiment.buffer.keyAt(block).low];
  }

  /** The data of the last block of this kind and key in the selected frame. */
  find(kind: BlockType, key: number): ByteView | undefined {
    const buffer = this.#experiment.buffer;
    let found = -1;
    for (let at = buffer.next(this.block, kind); at >= 0; at = buffer.next(at, kind)) {
      if (buffer.keyAt(at).low === key) found = at;
    }
    return found < 0 ? undefined : buffer.dataAt(found);
  }

  readRegister(index: number, value: ByteView): Outcome {
    const collected = this.find(BlockType.Register, index);
    if (collected) return void value.copyFrom(collected.bytes, collected.start);
    if (this.#session.layout.registers[index].role !== "pc") return UNAVAILABLE;
    putAddressValue(this.tracepointAt(this.block).address, value);
  }

  readMemory(address: Address, into: ByteView, thread: number): number | Failure {
    const buffer = this.#experiment.buffer;
    for (
      let at = buffer.next(this.block, BlockType.Memory);
      at >= 0;
      at = buffer.next(at, BlockType.Memory)
    ) {
      const offset = addressDistance(address, buffer.keyAt(at));
      const data = buffer.dataAt(at);
      if (offset < 0 || offset >= data.length) continue;
      into.end = into.start + Math.min(into.length, data.length - offset);
      return into.copyFrom(data.bytes, data.start + offset);
    }
    for (let index = 0; index < this.constantBoundCount; index += 2) {
      const left = addressDistance(this.constantBounds[index + 1], address);
      if (left <= 0 || addressDistance(address, this.constantBounds[index]) < 0) continue;
      into.end = into.start + Math.min(into.length, left);
      return this.#live.readMemory(address, into, thread);
    }
    return BAD_ADDRESS;
  }

  writeRegister(): Outcome {
    return READ_ONLY;
  }

  writeMemory(): Outcome {
    return READ_ONLY;
  }
}
