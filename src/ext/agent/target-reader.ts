import { ByteView } from "../../bytes/byte-view.js";
import { Address } from "../../stub/address.js";
import { Failure } from "../../stub/failure.js";
import { readMemory } from "../../stub/memory.js";
import type { Session } from "../../stub/session.js";
import type { Target } from "../../stub/target.js";
import { Int64 } from "./int64.js";

/** Reads the live target for an expression. It has its own buffers, since it can run at any time. */
export class TargetReader {
  thread = 1;
  readonly target: Target;
  readonly #session: Session;
  readonly #indexByNumber: Int16Array;
  readonly #value: ByteView;
  readonly #address = new Address();
  readonly #masked = new Int64();

  /** The session's target must still be the live one. */
  constructor(session: Session) {
    const { numbers, sizes } = session.layout;
    this.target = session.target;
    this.#session = session;
    this.#indexByNumber = new Int16Array(Math.max(0, ...numbers) + 1).fill(-1);
    for (const [index, number] of numbers.entries()) this.#indexByNumber[number] = index;
    this.#value = new ByteView(new Uint8Array(Math.max(8, ...sizes)));
    this.#value.bigEndian = session.view.bigEndian;
  }

  /** The address that a value stands for. gdb sign-extends some. */
  addressOf(value: Int64): Address {
    const masked = this.#masked.set(value.low, value.high);
    masked.extend(this.target.architecture.addressBits, false);
    return this.#address.set(masked.low, masked.high);
  }

  /** Fills what it can of `into`, and returns the count. */
  readBytes(address: Address, into: ByteView): number {
    return readMemory(this.#session, address, into, this.thread, this.target) ? 0 : into.length;
  }

  /** Replaces an address with the unsigned integer that lies there. */
  dereference(value: Int64, size: number): boolean {
    return (
      this.readBytes(this.addressOf(value), this.#scratch(size)) === size && this.#decode(value)
    );
  }

  readRegister(number: number, into: Int64): boolean {
    const index = number < this.#indexByNumber.length ? this.#indexByNumber[number] : -1;
    if (index < 0) return false;
    const value = this.#scratch(this.#session.layout.sizes[index]);
    return (
      !(this.target.readRegister(index, value, this.thread) instanceof Failure) &&
      this.#decode(into)
    );
  }

  #scratch(size: number): ByteView {
    this.#value.start = 0;
    this.#value.end = size;
    return this.#value;
  }

  #decode(into: Int64): true {
    into.set(this.#value.getWord(0), this.#value.end > 4 ? this.#value.getWord(1) : 0);
    return true;
  }
}
