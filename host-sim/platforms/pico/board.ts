import type { CortexCore } from "../../cpu/cortex-m/core.js";
import { cortexMModel } from "../../cpu/cortex-m/models.js";
import { CORTEX_M0_PLUS } from "../../cpu/cortex-m/variant.js";
import { Mirror } from "../../devices/aliases.js";
import type { PlatformDevice } from "../../devices/peripheral.js";
import { type Alarm, INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";
import type { CpuModel } from "../../machine/core.js";
import type { Machine } from "../../machine/machine.js";
import { endOf, type Span } from "../../memory/span.js";
import { place, type Wiring } from "../platform.js";
import { PicoChip, type Surroundings } from "./chip.js";
import { ChipClock } from "./chip-clock.js";
import { HostPort } from "./host-port.js";
import { FLASH } from "./memory.js";

export const INTERRUPT_COUNT = 32;
const XIP_CONTROL = 0x14000000;
const SIO_SPACE: Span = { start: 0xd0000000, size: 0x10000000 };
const PRIVATE_BUS: Span = { start: 0xe0000000, size: 0x100000 };

/** The RP2040's core. SysTick counts a system clock of 125 MHz, or the watchdog's microseconds. */
export function picoCpu(semihosting: boolean): CpuModel {
  return cortexMModel(CORTEX_M0_PLUS, {
    interruptCount: INTERRUPT_COUNT,
    processorTick: INSTRUCTIONS_PER_SECOND / 125e6,
    referenceTick: INSTRUCTIONS_PER_SECOND / 1e6,
    semihosting,
  });
}

export interface BoardListener extends Pick<Surroundings, "onUnmodelled"> {
  /** Time has brought the peripherals something, which may be bytes for a port. */
  afterAlarm(): void;
}

/** Puts the peripherals around a machine that has a Pico's core and memory. */
export class PicoBoard {
  readonly uartPort = new HostPort(true);
  readonly usbPort = new HostPort();
  readonly core: CortexCore;
  chip: PicoChip;
  readonly #machine: Machine;
  readonly #surroundings: Surroundings;
  readonly #alarm: Alarm;

  constructor(machine: Machine, { onUnmodelled, afterAlarm }: BoardListener) {
    this.#machine = machine;
    this.core = machine.cores[0] as CortexCore;
    const { core, uartPort, usbPort } = this;
    this.#surroundings = { core, memory: machine.memory, uartPort, usbPort, onUnmodelled };
    this.#alarm = machine.clock.createAlarm("peripherals", () => {
      this.chip.clock.ringDueAlarms();
      afterAlarm();
    });
    machine.bus.ignoresReadOnlyStores = true;
    this.chip = this.#createChip();
  }

  /** What to map. The devices lead to whichever chip is current. */
  get wiring(): Wiring {
    // Flash repeats through its four windows of 16 MiB.
    const mirror = new Mirror(this.#machine, FLASH);
    const blocks = this.chip.bus.spans.map(({ start, size }) =>
      place(`block ${start}`, start, this.#blockAt(start), size),
    );
    return {
      devices: [...blocks, place("flash", endOf(FLASH), mirror, XIP_CONTROL - endOf(FLASH))],
      blankSpans: [SIO_SPACE, PRIVATE_BUS],
      inputs: {},
      setExternalInterrupts() {},
    };
  }

  powerOn(): void {
    this.chip = this.#createChip();
  }

  /** Resets all but the watchdog's memory. */
  resetPeripherals(): void {
    this.chip = this.#createChip(this.chip);
  }

  #createChip(previous?: PicoChip): PicoChip {
    this.#alarm.cancel();
    const clock = new ChipClock(this.#machine.clock, this.#alarm);
    return new PicoChip(clock, this.#surroundings, previous);
  }

  /** rp2040js keeps its state to itself, which is why a Pico cannot run backwards. */
  #blockAt(start: number): PlatformDevice {
    return {
      state: {},
      read: (offset, size) => this.chip.bus.read(start + offset, size),
      peek: (offset, size) => this.chip.bus.peek(start + offset, size),
      write: (offset, value, size) => this.chip.bus.write(start + offset, value, size),
      steadyUntil: (offset) => this.chip.bus.steadyUntil(start + offset),
    };
  }
}
