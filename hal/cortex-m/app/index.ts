// `xs-gdbstub/app`: what the app of `xs-gdbstub run` or `firmware --app` can do.

import "./runtime.js";

export * from "./globals.js";
export { readMemory, writeMemory } from "./memory.js";
export { addMonitorCommand } from "./monitor.js";
export { LED_PIN, Pin, type PinMode } from "./pin.js";
export { milliseconds } from "./timers.js";
