// When a run looks for input. Where its slices end depends on the translator, on checkpoints and on
// what samples it. These times do not, so input that is there already, as in a file, always comes at
// the same instructions.

/** An eighth of the time so far, as a power of two within these. `longest` is that of a slice. */
const INTERVAL = { shortest: 1 << 15, longest: 1 << 21, longestAsleep: 1 << 24, perTime: 8 };

/** The first after `time`. Looking would be most of the work of a program that `rests`. */
export function nextInputTime(time: number, rests: boolean): number {
  let interval = rests ? INTERVAL.longestAsleep : INTERVAL.longest;
  while (interval > INTERVAL.shortest && interval * INTERVAL.perTime > time) interval >>= 1;
  return (Math.floor(time / interval) + 1) * interval;
}
