// Arm's MPS2 board with the images AN385 (Cortex-M3) and AN386 (Cortex-M4), as QEMU has them.

import { type CortexCore, NMI_LINE } from "../../cpu/cortex-m/core.js";
import { cortexMModel } from "../../cpu/cortex-m/models.js";
import { CORTEX_M0, CORTEX_M0_PLUS, CORTEX_M3, CORTEX_M4 } from "../../cpu/cortex-m/variant.js";
import { BIT_BAND_SIZE, BitBand, Mirror } from "../../devices/aliases.js";
import { CmsdkTimer } from "../../devices/cmsdk-timer.js";
import { CmsdkUart } from "../../devices/cmsdk-uart.js";
import { CmsdkWatchdog } from "../../devices/cmsdk-watchdog.js";
import { Itm } from "../../devices/itm.js";
import type { DeviceContext } from "../../devices/peripheral.js";
import { Sp804 } from "../../devices/sp804.js";
import { INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";
import type { Machine } from "../../machine/machine.js";
import { contains, covers } from "../../memory/span.js";
import { place, type PlacedDevice, type Platform, type Wiring } from "../platform.js";
import { findVectorTable } from "../vector-table.js";
import { ConfigurationController } from "./configuration-controller.js";
import { FpgaRegisters } from "./fpga-registers.js";
import { InterruptWiring } from "./interrupt-wiring.js";
import { DATA_RAM, memoryFor, MIRRORS, PERIPHERAL_BIT_BAND, PERIPHERALS } from "./memory.js";
import { PRIVATE_BUS, RAM_BIT_BAND } from "./memory.js";

/** In instructions: a cycle of the 25 MHz system clock, and of SysTick's 1 MHz reference. */
const TICK = INSTRUCTIONS_PER_SECOND / 25_000_000;
const REFERENCE_TICK = INSTRUCTIONS_PER_SECOND / 1_000_000;
/** The board has 32. With all that a core can have, a test for another chip can use its own numbers. */
const INTERRUPT_COUNT = 240;
const DUAL_TIMER_ID = 0x001bb823;

/** Each UART's address and its receiver's interrupt. The transmitter's is the next. */
const UARTS = [
  [0x40004000, 0],
  [0x40005000, 2],
  [0x40006000, 4],
  [0x40007000, 18],
  [0x40009000, 20],
] as const;
const UARTS_WITH_OVERRUN_INTERRUPT = 3;

const BLANK_SPANS = [
  // As on QEMU, for the GPIO ports, SPI, I2C and audio.
  { start: PERIPHERALS, size: 0x200000 },
  { start: PRIVATE_BUS, size: 0x100000 },
  // The start-up code of an nRF52 looks at these to choose its workarounds.
  { start: 0x10000000, size: 0x2000 },
  { start: 0xf0000fe0, size: 0x20 },
];

const MISSING_PARTS = [
  { start: 0x40200000, size: 0x100000, name: "LAN9220 Ethernet controller" },
  { start: 0x41000000, size: 0x200000, name: "VGA display" },
];

/** What a Cortex-M3 or M4 has beside the core, and the mirrors of RAM. */
function aliasesAndTrace(
  machine: Machine,
  core: CortexCore,
  context: DeviceContext,
): PlacedDevice[] {
  const mirrors = MIRRORS.filter(({ original }) => covers(machine.memory.regions, original)).map(
    ({ original, at }, index) => ({
      name: `mirror${index}`,
      ...at,
      device: new Mirror(machine, original),
    }),
  );
  if (!core.variant.isArmv7) return mirrors;
  return [
    ...mirrors,
    place("ramBitBand", RAM_BIT_BAND, new BitBand(machine, DATA_RAM.start), BIT_BAND_SIZE),
    place(
      "peripheralBitBand",
      PERIPHERAL_BIT_BAND,
      new BitBand(machine, PERIPHERALS),
      BIT_BAND_SIZE,
    ),
    place("itm", PRIVATE_BUS, new Itm(context)),
  ];
}

function wire(machine: Machine, context: DeviceContext): Wiring {
  const { clock } = context;
  const core = machine.cores[0] as CortexCore;
  const interrupts = new InterruptWiring(core);
  const uarts = UARTS.map(([, interrupt], number) => {
    const overrun =
      number < UARTS_WITH_OVERRUN_INTERRUPT ? interrupts.overrunLine(number) : () => {};
    const [receive, transmit] = [interrupts.line(interrupt), interrupts.line(interrupt + 1)];
    return new CmsdkUart(number, context, { receive, transmit, overrun });
  });
  const watchdog = new CmsdkWatchdog("watchdog", clock, TICK, {
    setInterrupt: (raised) => core.setInterruptLine(NMI_LINE, raised),
    requestReset: () => core.requestReset(),
  });
  const dualTimer = new Sp804("dualTimer", clock, interrupts.line(10), TICK, DUAL_TIMER_ID);
  const fpga = new FpgaRegisters(clock, TICK);
  return {
    devices: [
      place("timer0", 0x40000000, new CmsdkTimer("timer0", clock, TICK, interrupts.line(8))),
      place("timer1", 0x40001000, new CmsdkTimer("timer1", clock, TICK, interrupts.line(9))),
      place("dualTimer", 0x40002000, dualTimer),
      ...uarts.map((uart, number) => place(`uart${number}`, UARTS[number][0], uart)),
      place("watchdog", 0x40008000, watchdog),
      place("fpga", 0x40028000, fpga),
      place("scc", 0x4002f000, new ConfigurationController(core.variant.hasDsp ? 0x386 : 0x385)),
      ...aliasesAndTrace(machine, core, context),
    ],
    blankSpans: BLANK_SPANS,
    otherParts: { interrupts },
    inputs: Object.fromEntries(uarts.map((uart, number) => [`uart${number}`, uart])),
    setExternalInterrupts: (lines, first) => interrupts.setExternal(lines, first),
    afterReset: () => fpga.restart(),
  };
}

const INTEGRATION = {
  interruptCount: INTERRUPT_COUNT,
  processorTick: TICK,
  referenceTick: REFERENCE_TICK,
  semihosting: true,
};

export const MPS2: Platform = {
  name: "mps2",
  // The first is for a file that does not say, and runs the code of all the others.
  cpus: [CORTEX_M4, CORTEX_M0_PLUS, CORTEX_M0, CORTEX_M3].map((variant) =>
    cortexMModel(variant, INTEGRATION),
  ),
  maxCores: 1,
  uartCount: UARTS.length,
  interruptCount: INTERRUPT_COUNT,
  defaultMemory: memoryFor,
  findVectorTable: (segments, entry) => findVectorTable(segments, entry)?.address,
  wire,
  missingPartAt: (address) => MISSING_PARTS.find((part) => contains(part, address))?.name,
};
