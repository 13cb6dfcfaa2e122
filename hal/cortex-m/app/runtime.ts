import type { AddressSpace } from "../../../src/targets/native/address-space.js";
import type { ConsoleOutput } from "../../../src/ext/console-output.js";
import type { MonitorCommand } from "../../../src/ext/monitor.js";

/** What the runtime's script leaves for the app's, which is bundled apart from it. */
export interface Runtime {
  readonly console: ConsoleOutput;
  readonly space: AddressSpace;
  addCommand(command: MonitorCommand): void;
  /** Tells the user of an exception that the app did not catch. */
  report(error: unknown): void;
  /** Called when the time given to `xs_runtime_set_alarm` has come. */
  onAlarm(): void;
}

declare const xsGdbstubRuntime: Runtime;

if (typeof xsGdbstubRuntime === "undefined") {
  throw new Error("xs-gdbstub/app works only on a board. Build with 'xs-gdbstub firmware --app'.");
}

export const runtime = xsGdbstubRuntime;
