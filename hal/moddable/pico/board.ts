import Timer from "timer";
import { createChipDebugger } from "../../../src/targets/native/debugger.js";
import type { Uart, UartListener } from "../../../src/wire/uart.js";
import { chip } from "../../cortex-m/chip.js";
import { MEMORY } from "../../boards/pico/memory-map.js";
import { guardCommand } from "../guard-command.js";
import { type BoardOptions, debugBoard as debugLiveBoard } from "../live-board.js";
import { openUsbAndSerial } from "./ports.js";

declare function native(name: string): never;

/** False on an RP2350, whose CPU is not ARMv6-M. */
const installProgram: () => boolean = native("xs_gdb_pico_install_program");

/** The same `Uart`, with a call to `after` at the end of each event. */
function afterEachEvent(uart: Uart, after: () => void): Uart {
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
      const forward = (event: keyof UartListener) => () => {
        listener[event]();
        after();
      };
      uart.listen({
        onReadable: forward("onReadable"),
        onWritable: forward("onWritable"),
        onHangup: forward("onHangup"),
        onQuiet: forward("onQuiet"),
      });
    },
  };
}

/** Lets gdb load a native program into the first 64 KiB of RAM and debug it, while the app runs. */
export function debugBoard({ uart = openUsbAndSerial(), commands = [] }: BoardOptions = {}): void {
  if (!installProgram()) return debugLiveBoard({ uart, commands });
  // A timer, so that the app's own events get a turn between any two slices.
  const slice = Timer.repeat(() => {
    if (board.runSlice()) Timer.schedule(slice, 0, 1);
    else Timer.schedule(slice);
  }, 1);
  const line = afterEachEvent(uart, () => Timer.schedule(slice, 0, 1));
  const board = createChipDebugger({ uart: line, chip, regions: MEMORY });
  for (const command of commands) board.addCommand(guardCommand(command));
}
