/** A piece of a program. */
export interface Segment {
  /** Where its bytes are loaded. */
  readonly address: number;
  readonly bytes: Uint8Array;
  /** Where it is used. If that is elsewhere, the program's start-up code copies it there. */
  readonly runAddress: number;
  /** Its size when in use, with the zeros that follow its bytes. */
  readonly runSize: number;
  readonly writable: boolean;
  readonly executable: boolean;
}

/** A segment that is used where it is loaded, and may hold anything. */
export function plainSegment(address: number, bytes: Uint8Array): Segment {
  return {
    address,
    bytes,
    runAddress: address,
    runSize: bytes.length,
    writable: true,
    executable: true,
  };
}
