import config from "mc/config";
import type { MonitorCommand } from "../../src/ext/monitor.js";
import type { Uart } from "../../src/wire/uart.js";
import { type LiveChip, serveLiveChip } from "./live-target.js";
import { openSerial } from "./serial.js";

declare function native(name: string): never;

const cpu: () => LiveChip["cpu"] | undefined = native("xs_gdb_live_cpu");
const ramStart: () => number = native("xs_gdb_live_ram_start");
const ramSize: () => number = native("xs_gdb_live_ram_size");
const read: LiveChip["read"] = native("xs_gdb_live_read");

/** How the board is offered to gdb. */
export interface BoardOptions {
  /** Where gdb attaches. The default is `openSerial()`, and on a Pico `openUsb()` beside it. */
  uart?: Uart;
  /** The app's own `monitor` commands. */
  commands?: readonly MonitorCommand[];
}

/** Lets gdb read the board's memory while the app runs, and run the app's `monitor` commands. */
export function debugBoard({ uart, commands = [] }: BoardOptions = {}): void {
  const name = cpu();
  if (!name) throw new Error("This platform is no board. Give a GdbStub a target of your own.");
  const more: { start: string | number; size: string | number }[] = config.gdb.memory ?? [];
  const ranges = [
    { start: ramStart(), size: ramSize() },
    ...more.map(({ start, size }) => ({ start: Number(start), size: Number(size) })),
  ];
  serveLiveChip(uart ?? openSerial(), { cpu: name, ranges, read }, commands);
}
