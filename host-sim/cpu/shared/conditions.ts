import { C, N, V, Z } from "../../translator/flags.js";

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
