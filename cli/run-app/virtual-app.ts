import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { board } from "../../hal/boards/pico/board.js";
import { AppRunner, MILLISECOND } from "../../host-sim/api/app-runner.js";
import type { VirtualPico } from "../../host-sim/platforms/pico/virtual-pico.js";
import type { Firmware } from "../../tools/firmware/firmware.js";
import type { Display } from "./display.js";
import { type StartedApp, UNCAUGHT_STATUS } from "./started-app.js";

/** How long the event loop, which brings saves and signals, may have to wait. */
const SLICE_MS = 20;
/** A board that the computer has held up for longer does not make up for all of it. */
const LONGEST_LAG_MS = 1000;
const LONGEST_SKIP_MS = 60_000;

export interface VirtualApp extends StartedApp {
  readonly pico: VirtualPico;
}

/**
 * Boots the image, on the Pico of the `previous` app if there is one. Its time never gets ahead of the
 * wall clock, unless it `isFast`.
 */
export function startVirtualApp(
  { image }: Firmware,
  display: Display,
  isFast: boolean,
  previous?: VirtualApp,
): VirtualApp {
  const runner = new AppRunner(image, (text) => display.log(text), true, previous?.pico);
  let startedAt = performance.now();

  function lagMs(): number {
    const lag = performance.now() - startedAt - runner.nanos / MILLISECOND;
    startedAt += Math.max(0, lag - LONGEST_LAG_MS);
    return Math.min(lag, LONGEST_LAG_MS);
  }

  function pause(): Promise<unknown> {
    if (isFast) return setImmediate();
    const { idle, chip } = runner.pico;
    const wait = (idle ? chip.clock.nanosToNextAlarm / MILLISECOND : 1) - lagMs();
    return wait > 0 ? sleep(Math.min(wait, SLICE_MS)) : setImmediate();
  }

  return {
    pico: runner.pico,
    boardName: "the virtual Pico",
    freeBytes: runner.freeBytes,
    async advance() {
      await pause();
      const yieldAt = performance.now() + SLICE_MS;
      const span = isFast ? LONGEST_SKIP_MS : lagMs();
      runner.run(span * MILLISECOND, () => performance.now() > yieldAt);
      display.showLed(runner.wiring.waveform(board.ledPin).duty);
      const report = runner.exception;
      if (report !== undefined) return { status: UNCAUGHT_STATUS, report };
      return runner.hasEnded ? { status: 0 } : undefined;
    },
    describePlace: async () => runner.describePlace(),
    async close() {},
  };
}
