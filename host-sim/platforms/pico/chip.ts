import { GPIOPinState, RP2040, type Simulator } from "rp2040js";
import { BOOT2_SIZE } from "../../../tools/formats/pico-image.js";
import { RAM_SIZE, RAM_START } from "../../../hal/boards/pico/memory-map.js";
import { connectBus } from "./bus.js";
import { connectFlashCommands } from "./flash-commands.js";
import type { HostPort } from "./host-port.js";
import type { PicoMemory } from "./memory.js";
import { Mpu } from "./mpu.js";
import { Processor } from "./processor.js";
import { PacedUart } from "./uart.js";
import { UsbController } from "./usb-controller.js";
import { UsbHost } from "./usb-host.js";

const UART0 = 0x40034;
const WATCHDOG = 0x40058;
const USB_REGISTERS = 0x50110;
const NVIC_CLEAR_PENDING = 0x280;
const AIRCR = 0xd0c;
const RESET_REQUEST = 0x05fa0004;
const WATCHDOG_REASON = 0x08;
const WATCHDOG_ENABLE = 1 << 30;

/** The SCR, the SHCSR and the debug registers, none of which rp2040js has. */
function isUnmodelled(offset: number): boolean {
  return offset === 0xd10 || offset >= 0xd24;
}

/** With nothing wired to it, a pad reads what drives or pulls it. A floating one keeps its level. */
function loopBack(pin: RP2040["gpio"][number]): void {
  pin.addListener((state) => {
    if (state === GPIOPinState.Input || state === GPIOPinState.InputBusKeeper) return;
    pin.setInputValue(state === GPIOPinState.High || state === GPIOPinState.InputPullUp);
  });
}

/** An RP2040 and its two cables, from one reset to the next. */
export class PicoChip {
  readonly rp2040 = new RP2040();
  readonly clock = this.rp2040.clock as Simulator["clock"];
  readonly processor: Processor;
  readonly uart: PacedUart;
  readonly usb: UsbHost;
  resetRequested = false;
  /** The REASON for the next chip, if it was the watchdog that asked for the reset. */
  resetReason = 0;
  /** The simulated time for which the core was awake. */
  awakeNanos = 0;
  /** The parts that the firmware has used and the emulator lacks. */
  readonly unmodelledParts = new Set<string>();

  /** `resetReason` is what the watchdog's REASON register reads. */
  constructor(memory: PicoMemory, uartPort: HostPort, usbPort: HostPort, resetReason = 0) {
    const { rp2040 } = this;
    const { core, peripherals, ppb } = rp2040;
    this.processor = new Processor(rp2040, memory);
    connectBus(rp2040, memory, this.processor, (part) => this.unmodelledParts.add(part));
    rp2040.gpio.forEach(loopBack);
    const controller = new UsbController(rp2040);
    peripherals[USB_REGISTERS] = controller;
    this.uart = new PacedUart(rp2040, uartPort);
    peripherals[UART0] = this.uart;
    this.usb = new UsbHost(controller, usbPort, this.clock);
    connectFlashCommands(rp2040);
    Object.assign(peripherals[WATCHDOG], {
      reason: resetReason,
      onWatchdogTrigger: () => {
        this.resetReason = peripherals[WATCHDOG].readUint32(WATCHDOG_REASON);
        this.resetRequested = true;
        // Left enabled at zero, rp2040js would fire it for ever without time passing.
        peripherals[WATCHDOG].writeUint32(0, 0);
      },
    });

    const [read, write] = [ppb.readUint32.bind(ppb), ppb.writeUint32.bind(ppb)];
    const { interrupts, mpu } = this.processor;
    ppb.readUint32 = (offset) => {
      if (Mpu.owns(offset)) return mpu.read(offset);
      return isUnmodelled(offset) ? 0 : read(offset);
    };
    ppb.writeUint32 = (offset, value) => {
      if (Mpu.owns(offset)) mpu.write(offset, value);
      else if (offset === NVIC_CLEAR_PENDING) interrupts.clearPending(value);
      else if (offset === AIRCR) this.resetRequested ||= value === RESET_REQUEST;
      else write(offset, value);
    };

    // The boot ROM's last step: it runs the second stage from the top of RAM, with lr zero.
    memory.ram.set(memory.flash.subarray(0, BOOT2_SIZE), RAM_SIZE - BOOT2_SIZE);
    core.PC = RAM_START + RAM_SIZE - BOOT2_SIZE;
    core.SP = core.PC;
  }

  get watchdogRuns(): boolean {
    return (this.rp2040.peripherals[WATCHDOG].readUint32(0) & WATCHDOG_ENABLE) !== 0;
  }

  /** Runs to the next event or for `nanos`, whichever is less, and returns the time taken. */
  step(nanos: number): number {
    const span = Math.min(nanos, this.clock.nanosToNextAlarm || nanos);
    let taken = span;
    if (!this.processor.asleep) {
      const cycleNanos = 1e9 / this.rp2040.clkSys;
      const budget = Math.min(Math.ceil(span / cycleNanos), 1e6) | 0;
      taken = this.processor.run(budget) * cycleNanos;
      this.awakeNanos += taken;
    }
    this.clock.tick(taken);
    return taken;
  }
}
