import type { Line } from "../../../hal/node/line.js";
import { BoardFailure } from "../board-failure.js";
import { HostPort } from "./host-port.js";
import { explainLockup } from "./lockup.js";
import type { VirtualPico } from "./virtual-pico.js";

const MILLISECOND = 1e6;
/** How much simulated time passes between looks at the line. */
const SLICE_NANOS = MILLISECOND;
/** Timers that come sooner are served in batches, to spare the host. */
const SHORTEST_SLEEP_MS = 10;
const LONGEST_SLEEP_MS = 1000;
const LONGEST_START_NANOS = 1000 * MILLISECOND;
const LONGEST_WATCHDOG_NANOS = 9000 * MILLISECOND;

export interface ServeOptions {
  /** Keeps the port open from the start. Otherwise a client's first byte opens it. */
  readonly alwaysOpen?: boolean;
  /** Takes a sentence on something that went wrong and did not end the board. */
  readonly onWarning?: (text: string) => void;
}

/**
 * Runs a Pico with its port joined to `line`, until the line closes. While it starts, or bytes are
 * on their way, it runs as fast as it can. Otherwise its time keeps to the wall clock, or behind it.
 * `onReady` comes when the firmware has started and first sleeps, or has had time enough to.
 */
export function servePico(
  pico: VirtualPico,
  line: Line,
  onReady: () => void,
  { alwaysOpen = false, onWarning = () => {} }: ServeOptions = {},
): Promise<void> {
  const { port } = pico;
  const buffer = new Uint8Array(HostPort.CAPACITY);
  let sleep: { timer: NodeJS.Timeout; since: number; ms: number } | undefined;
  /** The wall clock's time, in ms, that a busy core's work so far would have taken it to. */
  let workedUntil = 0;
  let pause: NodeJS.Timeout | undefined;
  let ready = false;
  let ended = false;
  const warnings = new Set<string>();

  function warnOnce(text: string): void {
    if (!warnings.has(text)) onWarning(text);
    warnings.add(text);
  }

  function checkHealth(): void {
    const { chip } = pico;
    for (const part of pico.unmodelledParts) {
      warnOnce(`the virtual Pico does not model ${part}, whose registers were used.`);
    }
    if (chip.usb.failure) throw new BoardFailure(`the Pico's USB failed: ${chip.usb.failure}.`);
    const lockup = explainLockup(pico);
    if (lockup === undefined) return;
    // Nothing can happen until the watchdog fires, so the user need not wait for it.
    if (chip.watchdogRuns) pico.run(LONGEST_WATCHDOG_NANOS, () => pico.chip !== chip);
    if (pico.chip === chip) throw new BoardFailure(lockup);
    warnOnce(`${lockup} The watchdog restarted it.`);
  }

  function exchange(): void {
    const count = line.read(buffer, 0, Math.max(0, buffer.length - port.toBoard.length));
    port.open ||= alwaysOpen || count > 0;
    port.toBoard.push(...buffer.subarray(0, count));
    const bytes = Uint8Array.from(port.fromBoard);
    const written = bytes.length && line.write(bytes, 0, bytes.length);
    port.fromBoard.splice(0, written);
    if (count > 0 || written > 0) pico.cable.poll();
  }

  return new Promise((resolve, reject) => {
    function work(): void {
      if (ended) return;
      exchange();
      const start = { nanos: pico.nanos, ms: performance.now() };
      pico.run(SLICE_NANOS, () => pico.idle);
      exchange();
      try {
        checkHealth();
      } catch (error) {
        return reject(error);
      }
      if (!ready && (pico.idle || pico.nanos > LONGEST_START_NANOS)) {
        ready = true;
        onReady();
      }
      if (pico.idle) return fallAsleep();
      const isPaced = ready && !pico.cable.busy;
      const workedMs = (pico.nanos - start.nanos) / MILLISECOND;
      workedUntil = isPaced ? Math.max(workedUntil, start.ms) + workedMs : 0;
      const lead = workedUntil - performance.now();
      if (lead > SHORTEST_SLEEP_MS) pause = setTimeout(work, lead);
      else setImmediate(work);
    }

    function fallAsleep(): void {
      const untilAlarm = pico.chip.clock.nanosToNextAlarm / MILLISECOND || Infinity;
      const ms = Math.min(Math.max(Math.ceil(untilAlarm), SHORTEST_SLEEP_MS), LONGEST_SLEEP_MS);
      sleep = { timer: setTimeout(wake, ms), since: performance.now(), ms };
    }

    function wake(): void {
      if (!sleep) return;
      const { timer, since, ms } = sleep;
      sleep = undefined;
      clearTimeout(timer);
      pico.run(Math.min(performance.now() - since, ms) * MILLISECOND);
      work();
    }

    line.listen({
      // At once, because a hang-up may follow before the next slice.
      onReadable: () => (sleep ? wake() : exchange()),
      onWritable: wake,
      onHangup() {
        port.close();
        wake();
      },
      onQuiet() {},
    });
    void line.closed.then(() => {
      ended = true;
      clearTimeout(sleep?.timer);
      clearTimeout(pause);
      resolve();
    });
    work();
  });
}
