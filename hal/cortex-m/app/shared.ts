// What the runtime's script and the app's, which is bundled apart from it, have in common.

import type { AddressSpace } from "../../../src/targets/native/address-space.js";
import type { ConsoleOutput } from "../../../src/ext/console-output.js";
import type { MonitorCommand } from "../../../src/ext/monitor.js";

/** The bits of serial.h's events. */
export const enum Event {
  Ready = 1,
  Overrun = 2,
  Hangup = 4,
  Quiet = 8,
  Alarm = 16,
  AppStop = 32,
  Device = 64,
}

export interface Runtime {
  readonly console: ConsoleOutput;
  readonly space: AddressSpace;
  addCommand(command: MonitorCommand): void;
  /** Tells the user of an exception that the app did not catch. */
  report(error: unknown): void;
  /** Called when the time given to `xs_runtime_set_alarm` has come. */
  onAlarm(): void;
  /** Called when a driver has set io.h's `io_has_event`. */
  onDevice(): void;
}
