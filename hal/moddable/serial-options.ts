/** Which port to use. What is left out comes from `config.gdb` in the manifest. */
export interface SerialOptions {
  /** The pin that sends. */
  transmit?: number;
  /** The pin that receives. */
  receive?: number;
  /** The bits a second. */
  baud?: number;
  /** The number of the UART, on an ESP32. */
  port?: number;
  /** The path of the device, on Linux. */
  device?: string;
}

/**
 * What a platform's `embedded:io/serial` cannot do. manifest.json gives these, from the
 * SDK's modules/io/serial/PLATFORM/serial.c.
 */
export interface SerialLimits {
  /** The only rates that it takes. */
  readonly baudRates?: readonly number[];
  /** True if only one port can be open. */
  readonly singlePort?: boolean;
  /** How many bytes it can hold, if they are few. It drops any more in silence. */
  readonly receiveFifoSize?: number;
  /** True if it deals only in whole `ArrayBuffer`s, so that every call allocates. */
  readonly wholeBuffers?: boolean;
}

function checkOptions(options: SerialOptions, { baudRates }: SerialLimits): void {
  const { device, transmit, receive, baud } = options;
  if (device === undefined && (transmit === undefined || receive === undefined)) {
    throw new Error("gdb needs both a transmit and a receive pin (on Linux, a device)");
  }
  if (baudRates && !baudRates.includes(Number(baud))) {
    throw new Error(`this chip's baud rates are ${baudRates.join(", ")}`);
  }
}

/** Calls `open`, and says which port failed and why: the SDK says no more than "invalid". */
export function openPort<Port>(
  options: SerialOptions,
  limits: SerialLimits,
  open: () => Port,
): Port {
  let hint = "";
  try {
    checkOptions(options, limits);
    if (limits.singlePort) hint = " (this chip has one serial port, which the app cannot share)";
    return open();
  } catch (error) {
    const { device, transmit = "none", receive = "none", baud } = options;
    const port = `${device ?? `transmit ${transmit}, receive ${receive}`}, baud ${baud}`;
    throw new Error(
      `xs-gdbstub cannot open its serial port (${port}): ${(error as Error).message}${hint}. ` +
        "See config.gdb in the manifest.",
    );
  }
}
