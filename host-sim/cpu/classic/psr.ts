// The program status register, and the conditions on its flags.

export const Mode = {
  user: 0x10,
  fiq: 0x11,
  irq: 0x12,
  supervisor: 0x13,
  abort: 0x17,
  undefined: 0x1b,
  system: 0x1f,
} as const;

export const MODE_MASK = 0x1f;
export const THUMB_BIT = 0x20;
export const FIQ_MASKED = 0x40;
export const IRQ_MASKED = 0x80;
export const FLAGS_FIELD = 0xf0000000 | 0;
export const CONTROL_FIELD = 0xff;

// The flags as a nibble, which is how a core keeps them.
export const N = 8;
export const Z = 4;
export const C = 2;
export const V = 1;

export const ALWAYS = 14;
export const NEVER = 15;

/** Each odd condition is the opposite of the even one before it. */
const EVEN_CONDITIONS: ((flags: number) => boolean)[] = [
  (flags) => (flags & Z) !== 0,
  (flags) => (flags & C) !== 0,
  (flags) => (flags & N) !== 0,
  (flags) => (flags & V) !== 0,
  (flags) => (flags & (C | Z)) === C,
  (flags) => flags >> 3 === (flags & V),
  (flags) => flags >> 3 === (flags & V) && (flags & Z) === 0,
  () => true,
];

const PASSES = Uint8Array.from({ length: 256 }, (_, index) => {
  const condition = index >> 4;
  return Number(EVEN_CONDITIONS[condition >> 1](index & 15)) ^ (condition & 1);
});

export function conditionPasses(condition: number, flags: number): boolean {
  return PASSES[(condition << 4) | flags] === 1;
}
