import { clock } from "./clock.js";
import { runtime } from "./runtime.js";

declare function native(name: string): never;

interface Timer {
  readonly id: number;
  readonly callback: (...args: never) => void;
  readonly args: unknown[];
  /** 0 for a timer that fires once. */
  readonly period: number;
  due: number;
}

const LONGEST_DELAY = 0x7fff_ffff;

const clearAlarm: () => void = /* @__PURE__ */ native("xs_runtime_clear_alarm");
const setAlarm: (time: number) => void = /* @__PURE__ */ native("xs_runtime_set_alarm");
const timers: Timer[] = [];
let lastId = 0;

function earliest(now: number): Timer | undefined {
  let first = timers[0];
  for (let index = 1; index < timers.length; index++) {
    if (((timers[index].due - now) | 0) < ((first.due - now) | 0)) first = timers[index];
  }
  return first;
}

function rearm(): void {
  const first = earliest(clock());
  if (first) setAlarm(first.due);
  else clearAlarm();
}

/** Fires one timer, so that the stub gets a turn between any two. */
function fire(): void {
  const now = clock();
  const timer = earliest(now);
  if (timer && ((timer.due - now) | 0) <= 0) {
    if (timer.period === 0) clearTimeout(timer.id);
    // Turns that were missed are dropped, and the rhythm is kept.
    else timer.due = (now + timer.period - (((now - timer.due) | 0) % timer.period)) | 0;
    const { callback, args } = timer;
    try {
      (callback as (...args: unknown[]) => void)(...args);
    } catch (error) {
      runtime.report(error);
    }
  }
  rearm();
}

function addTimer(
  callback: Timer["callback"],
  delay: number,
  args: unknown[],
  repeats: boolean,
): number {
  if (typeof callback !== "function") throw new TypeError("A timer needs a function");
  const wait = Math.min(Math.max(Math.ceil(delay) || 0, repeats ? 1 : 0), LONGEST_DELAY);
  lastId++;
  timers.push({
    id: lastId,
    callback,
    args,
    period: repeats ? wait : 0,
    due: (clock() + wait) | 0,
  });
  runtime.onAlarm = fire;
  rearm();
  return lastId;
}

/** Milliseconds since the board was reset. The count wraps at 2^32. */
export function milliseconds(): number {
  return clock() >>> 0;
}

/** Calls `callback(...args)` once, after `delay` milliseconds. Returns an id for `clearTimeout`. */
export function setTimeout<Args extends unknown[] = []>(
  callback: (...args: Args) => void,
  delay: number = 0,
  ...args: Args | []
): number {
  return addTimer(callback, delay, args, false);
}

/** Calls `callback(...args)` every `period` milliseconds. Returns an id for `clearInterval`. */
export function setInterval<Args extends unknown[] = []>(
  callback: (...args: Args) => void,
  period: number,
  ...args: Args | []
): number {
  return addTimer(callback, period, args, true);
}

/** Cancels a timer, if it is still set. */
export function clearTimeout(id: number | undefined): void {
  const index = timers.findIndex((timer) => timer.id === id);
  if (index >= 0) timers.splice(index, 1);
  if (timers.length === 0) clearAlarm();
}

/** The same as `clearTimeout`. */
export const clearInterval: typeof clearTimeout = clearTimeout;

/** Calls `callback` when the running callback has returned, ahead of any timer. */
export function queueMicrotask(callback: () => void): void {
  if (typeof callback !== "function") throw new TypeError("queueMicrotask needs a function");
  void Promise.resolve().then(() => {
    try {
      callback();
    } catch (error) {
      runtime.report(error);
    }
  });
}
