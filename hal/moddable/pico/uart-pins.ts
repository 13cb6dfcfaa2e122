import type { SerialOptions } from "../serial-options.js";

/** Each UART's transmit pins. The next pin up from each receives (RP2040 datasheet, 2.19.2). */
const TRANSMIT_PINS = Object.freeze([
  Object.freeze([0, 12, 16, 28]),
  Object.freeze([4, 8, 20, 24]),
]);

/** Why gdb cannot be served on these pins, or undefined if it can. */
export function pinProblem({ transmit, receive }: SerialOptions): string | undefined {
  const pins = TRANSMIT_PINS.find((each) => each.includes(Number(transmit)));
  if (!pins) return `a UART transmits on one of the pins ${TRANSMIT_PINS.flat().join(", ")}`;
  if (pins.includes(Number(receive) - 1)) return undefined;
  const receivePins = pins.map((pin) => pin + 1).join(", ");
  return `the UART that transmits on pin ${transmit} receives on one of the pins ${receivePins}`;
}
