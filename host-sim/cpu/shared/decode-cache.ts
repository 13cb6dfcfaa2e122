import { handlerOf, type Handlers, type Instruction } from "./operations.js";

const SLOT_BITS = 14;
/** 2 ** 32 over the golden ratio, which spreads similar opcodes over the slots. */
const HASH_FACTOR = 0x9e3779b1 | 0;

export interface CachedInstruction<Core, Operation> extends Instruction<Operation> {
  readonly opcode: number;
  readonly execute: (core: Core, operation: Operation) => void;
}

/** Decoded instructions by opcode. It holds no address, so code that changes needs no flush. */
export class DecodeCache<Core, Operation extends { readonly kind: string }> {
  readonly #decode: (opcode: number) => Instruction<Operation>;
  readonly #executors: Handlers<Core, Operation>;
  readonly #slots: CachedInstruction<Core, Operation>[];

  constructor(
    decode: (opcode: number) => Instruction<Operation>,
    executors: Handlers<Core, Operation>,
  ) {
    this.#decode = decode;
    this.#executors = executors;
    this.#slots = Array(1 << SLOT_BITS).fill(this.#decodeAfresh(0));
  }

  lookUp(opcode: number): CachedInstruction<Core, Operation> {
    const slot = Math.imul(opcode, HASH_FACTOR) >>> (32 - SLOT_BITS);
    if (this.#slots[slot].opcode !== opcode) this.#slots[slot] = this.#decodeAfresh(opcode);
    return this.#slots[slot];
  }

  #decodeAfresh(opcode: number): CachedInstruction<Core, Operation> {
    const { size, condition, operation } = this.#decode(opcode);
    return { opcode, size, condition, operation, execute: handlerOf(this.#executors, operation) };
  }
}
