// When a run looks for input. Where its slices end depends on the translator, on checkpoints and on
// what samples it. These times do not, so input that is there already, as in a file, always comes at
// the same instructions.

/** An eighth of the time so far, as a power of two within these. The longest is that of a slice. */
const INTERVAL = { shortest: 1 << 15, longest: 1 << 21, perTime: 8 };

function intervalAt(time: number): number {
  let interval = INTERVAL.longest;
  while (interval > INTERVAL.shortest && interval * INTERVAL.perTime > time) interval >>= 1;
  return interval;
}

export function isInputTime(time: number): boolean {
  return time % intervalAt(time) === 0;
}

/** The first after `time`. */
export function nextInputTime(time: number): number {
  const interval = intervalAt(time);
  return time - (time % interval) + interval;
}
