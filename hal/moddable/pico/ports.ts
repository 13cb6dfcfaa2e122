import config from "mc/config";
import Timer from "timer";
import type { Uart } from "../../../src/wire/uart.js";
import { openPort, type SerialOptions } from "../serial-options.js";
import { QUIET_MILLISECONDS } from "../uart-events.js";
import { PolledUart, type UartDriver } from "./polled-uart.js";
import { pinProblem } from "./uart-pins.js";
import { UsbOrSerial, type UsbPort } from "./usb-or-serial.js";

declare function native(name: string): never;
declare function trace(text: string): void;

const POLL_MILLISECONDS = 1;

/** Returns the UART's number. */
const claimUart: (transmit: number, receive: number, baud: number) => number =
  native("xs_gdb_pico_uart_claim");
const uartDriver: UartDriver = Object.freeze({
  readable: native("xs_gdb_pico_uart_readable"),
  overruns: native("xs_gdb_pico_uart_overruns"),
  read: native("xs_gdb_pico_uart_read"),
  write: native("xs_gdb_pico_uart_write"),
});

/** False in a debug build, which gives the port to xsbug. */
const claimUsb: () => boolean = native("xs_gdb_pico_usb_claim");
const usbPort: UsbPort = Object.freeze({
  dtrChanges: native("xs_gdb_pico_usb_dtr_changes"),
  hasInput: native("xs_gdb_pico_usb_has_input"),
  read: native("xs_gdb_pico_usb_read"),
  write: native("xs_gdb_pico_usb_write"),
});

// The build runs this as it preloads the module. A release build has nowhere to show an exception.
const configuredProblem = pinProblem(config.gdb);
if (configuredProblem) trace(`warning: config.gdb in the manifest: ${configuredProblem}\n`);

function openUart(options: SerialOptions): PolledUart {
  const settings = { ...config.gdb, ...options };
  const number = openPort(settings, {}, () => {
    const problem = pinProblem(settings);
    if (problem) throw new RangeError(problem);
    return claimUart(Number(settings.transmit), Number(settings.receive), Number(settings.baud));
  });
  const uart = new PolledUart(uartDriver, number);
  Timer.repeat(() => uart.events.checkQuiet(), QUIET_MILLISECONDS);
  return uart;
}

/** Opens one of the chip's two UARTs as a stub's `uart`. The app can use the other. */
export function openSerial(options: SerialOptions = {}): Uart {
  const uart = openUart(options);
  Timer.repeat(() => uart.poll(), POLL_MILLISECONDS);
  return uart;
}

/** Opens the USB serial port as a stub's `uart`. */
export function openUsb(): Uart {
  if (!claimUsb()) throw new Error("A debug build gives USB to xsbug. Use openSerial().");
  const usb = new UsbOrSerial(usbPort);
  Timer.repeat(() => usb.poll(), POLL_MILLISECONDS);
  return usb;
}

/** Both ports as one `uart`, or in a debug build the UART alone. */
export function openUsbAndSerial(): Uart {
  if (!claimUsb()) return openSerial();
  const uart = openUart({});
  const both = new UsbOrSerial(usbPort, uart);
  Timer.repeat(() => {
    uart.poll();
    both.poll();
  }, POLL_MILLISECONDS);
  return both;
}
