// `xs-gdbstub/moddable`, on every platform but the Pico.

export { type BoardOptions, debugBoard } from "xs-gdbstub/hal/moddable/live-board";
export type { SerialOptions } from "xs-gdbstub/hal/moddable/serial-options";
export { openSerial } from "xs-gdbstub/hal/moddable/serial";
