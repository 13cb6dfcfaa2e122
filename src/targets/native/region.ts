/** One stretch of a board's address space. gdb can reach nothing outside the listed regions. */
export interface Region {
  /**
   * gdb may write to `program` RAM and to a `device`. It may only read the rest: the runtime's
   * `flash` and RAM (`runtime`), any other `rom`, and a `runtime-device` that the line depends on.
   */
  readonly kind: "program" | "device" | "flash" | "runtime" | "rom" | "runtime-device";
  readonly start: number;
  readonly size: number;
  /**
   * For spinlocks, one to a word, which a read would claim: the register with a bit for each that is
   * claimed. gdb's reads are answered from that.
   */
  readonly spinlockState?: number;
}
