import { GPIOPinState, RP2040, type RPPIO } from "rp2040js";
import type { CortexCore } from "../../cpu/cortex-m/core.js";
import type { Memory } from "../../memory/memory.js";
import { contains } from "../../memory/span.js";
import { PeripheralBus } from "./bus.js";
import type { ChipClock } from "./chip-clock.js";
import { correctPeripherals } from "./corrections.js";
import type { HostPort } from "./host-port.js";
import { bytesOf, FLASH, RAM, ROM } from "./memory.js";
import { connectFlash, SerialFlash } from "./serial-flash.js";
import { PacedUart } from "./uart.js";
import type { UnmodelledListener } from "./unmodelled.js";
import { UsbController } from "./usb-controller.js";
import { UsbHost } from "./usb-host.js";

const UART0 = 0x40034;
const WATCHDOG = 0x40058;
const USB_REGISTERS = 0x50110;
const WATCHDOG_REASON = 0x08;
const WATCHDOG_SCRATCH = [0x0c, 0x10, 0x14, 0x18, 0x1c, 0x20, 0x24, 0x28];
const WATCHDOG_ENABLE = 1 << 30;
/** About the pace that rp2040js keeps by the host's timers. It knows no clock divider. */
const PIO_BATCH = { steps: 1000, nanos: 1e6 };

/** What a chip is joined to. All of it outlasts a reset. */
export interface Surroundings {
  readonly core: CortexCore;
  readonly memory: Memory;
  readonly uartPort: HostPort;
  readonly usbPort: HostPort;
  /** The program has used a part that the emulator lacks. */
  readonly onUnmodelled: UnmodelledListener;
}

/** rp2040js without its reset of a core and 16 MiB of flash that go unused. */
class Peripherals extends RP2040 {
  override reset(): void {
    this.pwm.reset();
  }
}

function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

/** The DMA controller reads through the chip's own views, and writes through its methods. */
function shareMemory(chip: RP2040, memory: Memory): void {
  const [rom, flash, sram] = [ROM, FLASH, RAM].map((region) => bytesOf(memory, region));
  const bootrom = new Uint32Array(rom.buffer, rom.byteOffset, rom.length / 4);
  Object.assign(chip, { sram, sramView: viewOf(sram), flash, flashView: viewOf(flash), bootrom });
  const word = new Uint32Array(1);
  const writers = { writeUint8: 1, writeUint16: 2, writeUint32: 4 };
  for (const name of Object.keys(writers) as (keyof typeof writers)[]) {
    const write = chip[name].bind(chip);
    const bytes = new Uint8Array(word.buffer, 0, writers[name]);
    chip[name] = (address, value) => {
      word[0] = value;
      if (contains(RAM, address)) memory.write(address, bytes);
      else if (!contains(ROM, address) && !contains(FLASH, address)) write(address, value);
    };
  }
}

/** With nothing wired to it, a pad reads what drives or pulls it. A floating one keeps its level. */
function loopBack(pin: RP2040["gpio"][number]): void {
  pin.addListener((state) => {
    if (state === GPIOPinState.Input || state === GPIOPinState.InputBusKeeper) return;
    pin.setInputValue(state === GPIOPinState.High || state === GPIOPinState.InputPullUp);
  });
}

/** Runs a PIO block in simulated time, so that runs repeat and a stopped chip stands still. */
function pace(pio: RPPIO, clock: ChipClock, onRun: () => void): void {
  const alarm = clock.createAlarm(() => pio.run());
  pio.run = () => {
    onRun();
    for (let step = 0; step < PIO_BATCH.steps && !pio.stopped; step++) pio.step();
    if (!pio.stopped) alarm.schedule(PIO_BATCH.nanos);
  };
}

/** An RP2040's peripherals and its two cables, from one reset to the next. */
export class PicoChip {
  readonly rp2040: RP2040;
  readonly bus: PeripheralBus;
  readonly flash: SerialFlash;
  readonly uart: PacedUart;
  readonly usb: UsbHost;
  /** The simulated time for which the core was awake. */
  awakeNanos = 0;
  /** The REASON for the next chip, if it was the watchdog that asked for the reset. */
  #resetReason = 0;

  /** Unless the power has just come on, the watchdog remembers the `previous` chip. */
  constructor(
    readonly clock: ChipClock,
    { core, memory, uartPort, usbPort, onUnmodelled }: Surroundings,
    previous?: PicoChip,
  ) {
    const rp2040 = new Peripherals(clock);
    const { peripherals } = rp2040;
    const ignore = (): void => {};
    this.rp2040 = rp2040;
    rp2040.logger = { debug: ignore, info: ignore, warn: ignore, error: ignore };
    rp2040.setInterrupt = (irq, level) => core.setInterruptLine(irq, level);
    shareMemory(rp2040, memory);
    correctPeripherals(rp2040);
    this.bus = new PeripheralBus(rp2040, onUnmodelled);
    rp2040.gpio.forEach(loopBack);
    for (const pio of rp2040.pio) pace(pio, clock, () => onUnmodelled("the timing of PIO"));
    const controller = new UsbController(rp2040);
    peripherals[USB_REGISTERS] = controller;
    this.uart = new PacedUart(rp2040, uartPort);
    peripherals[UART0] = this.uart;
    this.usb = new UsbHost(controller, usbPort, clock);
    this.flash = new SerialFlash(memory);
    connectFlash(rp2040, this.flash);
    this.#connectWatchdog(core, previous);
  }

  get watchdogRuns(): boolean {
    return (this.#watchdog().readUint32(0) & WATCHDOG_ENABLE) !== 0;
  }

  #watchdog(): RP2040["peripherals"][number] {
    return this.rp2040.peripherals[WATCHDOG];
  }

  #connectWatchdog(core: CortexCore, previous: PicoChip | undefined): void {
    const watchdog = this.#watchdog();
    Object.assign(watchdog, {
      reason: previous ? previous.#resetReason : 0,
      onWatchdogTrigger: () => {
        this.#resetReason = watchdog.readUint32(WATCHDOG_REASON);
        core.requestReset();
        // Left enabled at zero, rp2040js would fire it for ever without time passing.
        watchdog.writeUint32(0, 0);
      },
    });
    if (!previous) return;
    for (const at of WATCHDOG_SCRATCH)
      watchdog.writeUint32(at, previous.#watchdog().readUint32(at));
  }
}
