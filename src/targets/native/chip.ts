/** Registers by index. r0 to r12 have their own numbers. */
export const enum Reg {
  Sp = 13,
  Lr,
  Pc,
  Xpsr,
  Msp,
  Psp,
}

/** Why `Chip.run` returned. Any other positive value is an exception that has no handler. */
export const enum Cause {
  /** Another core has taken an exception that the program has no handler for. */
  CoreParked = -3,
  /** The program could not start, because its stack pointer is outside its RAM. */
  NoStack = -2,
  /** It ran, and ended with such a stack pointer, so that the CPU could not save its registers. */
  StackLost,
  /** The runtime has something to do. */
  Interrupted,
  /** A `BKPT` or a fault. */
  HardFault = 3,
}

export const enum Code {
  /** No instruction has this address, which is odd. */
  Nowhere = 1,
}

/**
 * What TypeScript cannot do on the chip. Addresses and values are signed 32-bit integers, since XS
 * holds larger numbers as floats.
 */
export interface Chip {
  register(index: number): number;
  /** Writes the register's four bytes to `into[at..]`. */
  copyRegister(index: number, into: Uint8Array, at: number): void;
  setRegister(index: number, value: number): void;
  /** Reads 1, 2 or 4 bytes. What cannot be read is 0. */
  load(address: number, width: number): number;
  store(address: number, width: number, value: number): void;
  /**
   * Sets a breakpoint in the program's RAM, or removes it if `kinds` has no bit set. Its `BKPT` is in
   * memory only during `run`.
   */
  setBreakpoint(address: number, kinds: number): void;
  /** The `kinds` of the breakpoint there, or 0. */
  breakpointAt(address: number): number;
  /** A breakpoint that the program has written over, or `Code.Nowhere`. Each is returned once. */
  takeOverwritten(): number;
  /** Copies with the widest aligned accesses, up to the first fault, and returns the count. */
  read(address: number, into: Uint8Array, start: number, end: number): number;
  /** The same, the other way. */
  write(address: number, from: Uint8Array, start: number, end: number): number;
  /**
   * Runs the program for as long as the runtime has nothing to do, with no breakpoint at `stepFrom`
   * and one more at `stepTo`. `isAwaited` says whether a debugger waits for it to stop.
   */
  run(stepFrom: number, stepTo: number, isAwaited: boolean): Cause;
  /** Puts the program's registers, vectors and interrupts in their first state. */
  reset(): void;
}
