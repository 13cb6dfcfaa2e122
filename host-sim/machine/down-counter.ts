// A counter that is worked out when it is read, so that its ticks cost nothing.

/** It counts down to 0, stays there for a tick, and goes on from `reload`. It is plain data. */
export interface DownCounter {
  /** Its value at the time `since`. */
  readonly count: number;
  readonly since: number;
  readonly reload: number;
  /** How much time a tick takes, or 0 while it is stopped. */
  readonly tick: number;
}

export function stoppedCounter(count: number): DownCounter {
  return { count, since: 0, reload: count, tick: 0 };
}

function ticksUntil({ since, tick }: DownCounter, time: number): number {
  return tick === 0 ? 0 : Math.floor((time - since) / tick);
}

/** The first instruction at which `ticks` have passed. A tick need not be a whole instruction. */
function timeOfTick(counter: DownCounter, ticks: number): number {
  const time = Math.ceil(counter.since + ticks * counter.tick);
  return ticksUntil(counter, time) < ticks ? time + 1 : time;
}

export function countAt(counter: DownCounter, time: number): number {
  const { count, reload } = counter;
  const beyond = ticksUntil(counter, time) - count - 1;
  if (beyond < 0) return -beyond - 1;
  return reload - beyond + Math.floor(beyond / (reload + 1)) * (reload + 1);
}

/** How often it has gone on from `reload`. */
export function reloadsUntil(counter: DownCounter, time: number): number {
  return Math.floor((ticksUntil(counter, time) - counter.count - 1) / (counter.reload + 1) + 1);
}

/** When it next ticks. */
export function nextChange(counter: DownCounter, time: number): number {
  return counter.tick === 0 ? Infinity : timeOfTick(counter, ticksUntil(counter, time) + 1);
}

/** When it next goes from 1 to 0. */
export function nextZero(counter: DownCounter, time: number): number {
  const count = countAt(counter, time);
  if (counter.tick === 0 || (count === 0 && counter.reload === 0)) return Infinity;
  return timeOfTick(counter, ticksUntil(counter, time) + (count || counter.reload + 1));
}

/** The counter after a change at a time. A tick under way is kept, unless its length changes. */
export function rebased(
  counter: DownCounter,
  time: number,
  changes: Partial<Omit<DownCounter, "since">>,
): DownCounter {
  const { count = countAt(counter, time), reload = counter.reload, tick = counter.tick } = changes;
  const keepsPhase = tick !== 0 && tick === counter.tick;
  const since = keepsPhase ? counter.since + ticksUntil(counter, time) * tick : time;
  return { count, since, reload, tick };
}
