import { ByteView } from "../../bytes/byte-view.js";
import { find } from "../../bytes/kernels.js";
import { Address } from "../../stub/address.js";
import { Failure } from "../../stub/failure.js";
import type { RegisterLayout } from "../../stub/register-layout.js";
import type { Int64 } from "../agent/int64.js";
import type { TargetReader } from "../agent/target-reader.js";

/**
 * The buffer is a run of blocks. Each has a kind, the length of its data and a 64-bit key, and a
 * `Frame` block starts each frame.
 */
export const enum BlockType {
  /** The key is the tracepoint's place in the table. */
  Frame,
  /** The key is the register's index. */
  Register,
  /** The key is the address. */
  Memory,
  /** The key is the variable's number. */
  Variable,
}

const HEADER = 13;

/** The frames that tracepoints have collected. */
export class TraceBuffer {
  readonly bytes: Uint8Array;
  /** How much of `bytes` a trace may fill. */
  size: number;
  end = 0;
  frames = 0;
  /** Whether a block of the frame being collected found no room. */
  overflowed = false;
  readonly #fields: DataView;
  readonly #data: ByteView;
  readonly #key = new Address();
  readonly #reader: TargetReader;
  readonly #layout: RegisterLayout;

  constructor(size: number, reader: TargetReader, layout: RegisterLayout) {
    this.bytes = new Uint8Array(size);
    this.size = size;
    this.#fields = new DataView(this.bytes.buffer);
    this.#data = new ByteView(this.bytes);
    this.#data.bigEndian = !!reader.target.architecture.bigEndian;
    this.#reader = reader;
    this.#layout = layout;
  }

  clear(): void {
    this.end = 0;
    this.frames = 0;
    this.overflowed = false;
  }

  kindAt(block: number): BlockType {
    return this.bytes[block];
  }

  /** The block's key, in a reused address. */
  keyAt(block: number): Address {
    return this.#key.set(this.#fields.getUint32(block + 5), this.#fields.getUint32(block + 9));
  }

  /** The block's data, in a reused view. */
  dataAt(block: number): ByteView {
    this.#data.start = block + HEADER;
    this.#data.end = this.after(block);
    return this.#data;
  }

  after(block: number): number {
    return block + HEADER + this.#fields.getUint32(block + 1);
  }

  /** The next block of this kind after `block` and in the same frame, or -1. */
  next(block: number, kind: BlockType): number {
    for (
      let at = this.after(block);
      at < this.end && this.kindAt(at) !== BlockType.Frame;
      at = this.after(at)
    ) {
      if (this.kindAt(at) === kind) return at;
    }
    return -1;
  }

  addFrame(tracepoint: number): void {
    if (this.#open(BlockType.Frame, tracepoint, 0, 0)) this.#close(0);
  }

  addRegisters(): void {
    const { sizes } = this.#layout;
    const { target, thread } = this.#reader;
    for (
      let index = 0;
      index < sizes.length && this.#open(BlockType.Register, index, 0, sizes[index]);
      index++
    ) {
      if (!(target.readRegister(index, this.#data, thread) instanceof Failure))
        this.#close(sizes[index]);
    }
  }

  /** Keeps as much as is readable. A string needs room only for itself, and not for its limit. */
  addMemory(start: Int64, length: number, untilNul: boolean): void {
    const address = this.#reader.addressOf(start);
    const room = Math.max(1, this.size - this.end - HEADER);
    const wanted = untilNul ? Math.min(length, room) : length;
    if (!this.#open(BlockType.Memory, address.low, address.high, wanted)) return;
    const from = this.#data.start;
    let count = this.#reader.readBytes(address, this.#data);
    if (untilNul) count = Math.min(count, find(this.bytes, from, from + count, 0, 0) - from + 1);
    if (count > 0) this.#close(count);
  }

  addVariable(number: number, value: Int64): void {
    if (!this.#open(BlockType.Variable, number, 0, 8)) return;
    this.#data.setWord(value.low, 0);
    this.#data.setWord(value.high, 1);
    this.#close(8);
  }

  #open(kind: BlockType, low: number, high: number, length: number): boolean {
    const block = this.end;
    this.overflowed ||= block + HEADER + length > this.size;
    if (this.overflowed) return false;
    this.bytes[block] = kind;
    this.#fields.setUint32(block + 1, length);
    this.#fields.setUint32(block + 5, low);
    this.#fields.setUint32(block + 9, high);
    this.dataAt(block);
    return true;
  }

  #close(length: number): void {
    this.#fields.setUint32(this.end + 1, length);
    this.end += HEADER + length;
  }
}
