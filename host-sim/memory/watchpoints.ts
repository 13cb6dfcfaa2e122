export interface Watchpoint {
  readonly kind: "write" | "read" | "access";
  readonly start: number;
  readonly length: number;
  /** Makes it a protection, which no debugger sees. It says what is wrong with an access, if anything. */
  readonly findViolation?: (hit: WatchpointHit, by: AccessOrigin) => string | undefined;
}

/** The instruction that makes an access. */
export interface AccessOrigin {
  readonly pc: number;
  readonly sp: number;
  /** The first value that a write stores. */
  readonly stored: number;
}

export interface WatchpointHit {
  readonly watchpoint: Watchpoint;
  /** The first watched byte that the access touches. */
  readonly address: number;
  readonly write: boolean;
  /** Whether it came after the last instruction, as an exception's frame was stacked or unstacked. */
  readonly isBetweenInstructions?: boolean;
}

/** Whether an access of `size` bytes at an unsigned `address` sets off a watchpoint. */
export function triggers(
  { kind, start, length }: Watchpoint,
  address: number,
  size: number,
  write: boolean,
): boolean {
  return kind !== (write ? "read" : "write") && address < start + length && start < address + size;
}
