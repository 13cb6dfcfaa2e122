import Serial from "embedded:io/serial";
import config from "mc/config";
import Timer from "timer";
import type { Uart } from "../../src/wire/uart.js";
import { openPort, type SerialLimits, type SerialOptions } from "./serial-options.js";
import { type SerialCallbacks, SerialUart } from "./serial-uart.js";
import { QUIET_MILLISECONDS } from "./uart-events.js";

/** Opens an ECMA-419 serial port as a stub's `uart`. */
export function openSerial(options: SerialOptions = {}): Uart {
  const settings = { ...config.gdb, ...options };
  const limits = config.gdbSerialLimits as SerialLimits;
  const open = (callbacks: SerialCallbacks): Serial =>
    new Serial({ ...settings, ...callbacks, format: "buffer" });
  const uart = openPort(settings, limits, () => new SerialUart(open, limits));
  Timer.repeat(() => uart.events.checkQuiet(), QUIET_MILLISECONDS);
  return uart;
}
