import Timer from "timer";
import { createChipDebugger } from "../../../src/targets/native/debugger.js";
import type { Uart, UartListener } from "../../../src/stub/uart.js";
import { chip } from "../../cortex-m/chip.js";
import { MEMORY } from "../../boards/pico/memory-map.js";
import { type BoardOptions, debugBoard as debugLiveBoard } from "../live-board.js";
import { openSerial } from "../serial.js";
import { UsbOrSerial, type UsbPort } from "./usb-or-serial.js";

declare function native(name: string): never;

/** False on an RP2350, whose CPU is not ARMv6-M. */
const installProgram: () => boolean = native("xs_gdb_pico_install_program");

const usb: UsbPort = Object.freeze({
  changes: native("xs_gdb_pico_usb_changes"),
  hasInput: native("xs_gdb_pico_usb_has_input"),
  read: native("xs_gdb_pico_usb_read"),
  write: native("xs_gdb_pico_usb_write"),
});

function openBothLines(): Uart {
  const line = new UsbOrSerial(usb, openSerial());
  Timer.repeat(() => line.poll(), 1);
  return line;
}

/** The same line, with a call to `after` at the end of each event. */
function followEvents(uart: Uart, after: () => void): Uart {
  return {
    get reliable() {
      return uart.reliable;
    },
    get overruns() {
      return uart.overruns;
    },
    read: (into, start, end) => uart.read(into, start, end),
    write: (from, start, end) => uart.write(from, start, end),
    listen(listener) {
      const follow = (event: keyof UartListener) => () => {
        listener[event]();
        after();
      };
      uart.listen({
        onReadable: follow("onReadable"),
        onWritable: follow("onWritable"),
        onHangup: follow("onHangup"),
        onQuiet: follow("onQuiet"),
      });
    },
  };
}

/** Lets gdb load a native program into the first 64 KiB of RAM and debug it, while the app runs. */
export function debugBoard({ uart = openBothLines(), commands = [] }: BoardOptions = {}): void {
  if (!installProgram()) return debugLiveBoard({ uart, commands });
  // A timer, so that the app's own events get a turn between any two slices.
  const slice = Timer.repeat(() => {
    if (board.runSlice()) Timer.schedule(slice, 0, 1);
    else Timer.schedule(slice);
  }, 1);
  const followed = followEvents(uart, () => Timer.schedule(slice, 0, 1));
  const board = createChipDebugger({ uart: followed, chip, regions: MEMORY });
  board.commands.push(...commands);
}
