// Arm's Versatile/PB926EJ-S board, as QEMU has it.

import { FIQ_LINE, IRQ_LINE } from "../../cpu/classic/core.js";
import { ARM7TDMI, ARM926 } from "../../cpu/classic/models.js";
import type { DeviceContext, InterruptLine, PlatformDevice } from "../../devices/peripheral.js";
import { Pl011 } from "../../devices/pl011.js";
import { Pl031 } from "../../devices/pl031.js";
import { Pl061 } from "../../devices/pl061.js";
import { Pl190 } from "../../devices/pl190.js";
import { Sp804 } from "../../devices/sp804.js";
import { INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";
import type { Machine } from "../../machine/machine.js";
import { ramAround } from "../memory-map.js";
import { place, type Platform, type Wiring } from "../platform.js";
import { missingPartAt } from "./missing-parts.js";
import { SecondaryInterrupts } from "./secondary-interrupts.js";
import { SystemRegisters } from "./system-registers.js";

const RAM_SIZE = 128 << 20;
const MAX_CORES = 16;
/** In instructions: a cycle of the timers' 1 MHz clock. */
const TIMER_TICK = INSTRUCTIONS_PER_SECOND / 1_000_000;
const VIC = 0x10140000;
const TIMERS_01 = 0x101e2000;
const TIMERS_23 = 0x101e3000;
const UART0 = 0x101f1000;

/** Programs write to the SP810 to choose the timers' 1 MHz clock, which is the only one here. */
const SYSTEM_CONTROLLER: PlatformDevice = { state: {}, read: () => 0, write() {} };

function wire(machine: Machine, context: DeviceContext): Wiring {
  const { clock } = context;
  const [core] = machine.cores;
  const vic = new Pl190(
    (raised) => core.setInterruptLine(IRQ_LINE, raised),
    (raised) => core.setInterruptLine(FIQ_LINE, raised),
  );
  const line =
    (source: number): InterruptLine =>
    (raised) =>
      vic.setLine(source, raised);
  const sic = new SecondaryInterrupts(line(31));
  const uarts = [
    new Pl011(0, context, line(12)),
    new Pl011(1, context, line(13)),
    new Pl011(2, context, line(14)),
    new Pl011(3, context, (raised) => sic.setLine(6, raised)),
  ];
  const requestReset = (): void =>
    machine.refuse("the program resets the board, which only a debugger's `monitor reset` can do");
  const devices = [
    place("systemRegisters", 0x10000000, new SystemRegisters(clock, requestReset)),
    place("sic", 0x10003000, sic),
    place("uart3", 0x10009000, uarts[3]),
    place("vic", VIC, vic),
    place("systemController", 0x101e0000, SYSTEM_CONTROLLER),
    place("timers01", TIMERS_01, new Sp804("timers01", clock, line(4), TIMER_TICK)),
    place("timers23", TIMERS_23, new Sp804("timers23", clock, line(5), TIMER_TICK)),
    place("gpio0", 0x101e4000, new Pl061(line(6))),
    place("gpio1", 0x101e5000, new Pl061(line(7))),
    place("gpio2", 0x101e6000, new Pl061(line(8))),
    place("gpio3", 0x101e7000, new Pl061(line(9))),
    place("rtc", 0x101e8000, new Pl031("rtc", clock, line(10))),
    place("uart0", UART0, uarts[0]),
    place("uart1", 0x101f2000, uarts[1]),
    place("uart2", 0x101f3000, uarts[2]),
  ];
  return {
    devices,
    inputs: Object.fromEntries(uarts.map((uart, number) => [`uart${number}`, uart])),
    setExternalInterrupts: (lines) => vic.setExternalLines(lines),
  };
}

export const VERSATILEPB: Platform = {
  name: "versatilepb",
  cpus: [ARM7TDMI, ARM926],
  maxCores: MAX_CORES,
  uartCount: 4,
  interruptCount: 32,
  // A program's heap and stack may cover the other devices.
  defaultMemory: (program) => ramAround(program, RAM_SIZE, [VIC, TIMERS_01, TIMERS_23, UART0]),
  wire,
  missingPartAt,
};
