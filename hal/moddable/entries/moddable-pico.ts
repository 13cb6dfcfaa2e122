// `xs-gdbstub/moddable`, on the Pico.

export type { BoardOptions } from "xs-gdbstub/hal/moddable/live-board";
export { debugBoard } from "xs-gdbstub/hal/moddable/pico/board";
export { openSerial, openUsb } from "xs-gdbstub/hal/moddable/pico/ports";
export type { SerialOptions } from "xs-gdbstub/hal/moddable/serial-options";
