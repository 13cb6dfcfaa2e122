import { BOOT2_SIZE } from "../../../tools/formats/pico-image.js";
import { Machine } from "../../machine/machine.js";
import { ERASED } from "../../memory/boot-image.js";
import { PAGE_SIZE } from "../../memory/memory.js";
import { endOf } from "../../memory/span.js";
import { pageAt } from "../../memory/write-guard.js";
import { DeviceMap } from "../device-map.js";
import { PicoBoard, picoCpu } from "./board.js";
import type { PicoChip } from "./chip.js";
import type { Cable, HostPort } from "./host-port.js";
import { bytesOf, FLASH, RAM, REGIONS, ROM } from "./memory.js";
import { MachineProcessor, type Processor } from "./processor.js";

export { checkBootrom } from "./memory.js";

/** Which of a Pico's two lines the port is plugged into. */
export type Via = "usb" | "uart";

/** The firmware serves semihosting itself, from its HardFault handler. */
const CPU = picoCpu(false);
/** Silicon's RAM does not start as zeros. */
const RAM_AT_POWER_ON = 0xa5;
const BOOT2_IN_RAM = endOf(RAM) - BOOT2_SIZE;

/** A Pico and the serial port of its computer. Time passes only while a `run` method does. */
export class VirtualPico {
  readonly machine = new Machine({ cpu: CPU, regions: REGIONS });
  readonly board: PicoBoard;
  readonly port: HostPort;
  readonly hasBootrom: boolean;
  /** The parts that the firmware has used and the emulator lacks. */
  readonly unmodelledParts = new Set<string>();
  processor: Processor;
  readonly #via: Via;
  #nanosAtReset = 0;
  #hasCoreReset = false;

  /** `flash` is the contents of flash from its start. Without `bootrom`, the ROM reads as zeros. */
  constructor(flash: Uint8Array, via: Via, bootrom?: Uint8Array) {
    const { machine } = this;
    const { memory, hooks } = machine;
    bytesOf(memory, RAM).fill(RAM_AT_POWER_ON);
    bytesOf(memory, FLASH).fill(ERASED).set(flash);
    bytesOf(memory, ROM).set(bootrom ?? []);
    this.hasBootrom = bootrom !== undefined;
    this.board = new PicoBoard(machine, {
      onUnmodelled: (part) => this.unmodelledParts.add(part),
      afterAlarm: () => machine.endRun(),
    });
    new DeviceMap(memory, this.board.wiring);
    this.#via = via;
    this.port = via === "uart" ? this.board.uartPort : this.board.usbPort;
    machine.returnsAtSleep = true;
    hooks.fault = () => false;
    hooks.resetDevices = () => {
      this.#hasCoreReset = true;
      machine.endRun();
    };
    this.processor = this.#boot();
  }

  /** Each reset brings a new one. */
  get chip(): PicoChip {
    return this.board.chip;
  }

  /** The simulated time since power came on. */
  get nanos(): number {
    return this.#nanosAtReset + this.chip.clock.nanos;
  }

  get cable(): Cable {
    return this.chip[this.#via];
  }

  /** True if nothing will happen before a timer fires or the client sends something. */
  get idle(): boolean {
    return this.processor.asleep && !this.cable.busy;
  }

  /**
   * Runs for `nanos`, or until `done`. Returns whether it was done. That is asked after each alarm
   * and each change of a pin, when the core goes to sleep, and each millisecond while it works.
   */
  run(nanos: number, done: () => boolean = () => false): boolean {
    const end = this.nanos + nanos;
    this.cable.poll();
    while (!done()) {
      if (end - this.nanos < 1) return false;
      this.processor.run(end - this.nanos);
      if (this.#hasCoreReset || this.board.core.resetRequested) this.#reset();
    }
    return true;
  }

  /**
   * Starts it again with other contents of flash, and with its port closed. RAM keeps what it has.
   * That is several times as fast as a new Pico, since code that is the same stays translated.
   */
  reflash(flash: Uint8Array): void {
    const { memory, translator } = this.machine;
    const contents = new Uint8Array(FLASH.size).fill(ERASED);
    contents.set(flash);
    const firstPage = pageAt(memory.backing.offsetOf(FLASH.start));
    for (let at = 0; at < FLASH.size; at += PAGE_SIZE) {
      memory.restorePage(firstPage + at / PAGE_SIZE, contents.subarray(at, at + PAGE_SIZE));
    }
    translator?.hotness.forget();
    this.port.close();
    this.unmodelledParts.clear();
    this.#nanosAtReset = this.nanos;
    this.board.powerOn();
    this.processor = this.#boot();
  }

  #reset(): void {
    this.#hasCoreReset = false;
    this.#nanosAtReset = this.nanos;
    this.board.resetPeripherals();
    this.processor = this.#boot();
  }

  /** The boot ROM's last step: it runs the second stage from the top of RAM, with lr zero. */
  #boot(): Processor {
    const { machine, chip } = this;
    machine.memory.write(BOOT2_IN_RAM, bytesOf(machine.memory, FLASH).subarray(0, BOOT2_SIZE));
    machine.reset({ entry: BOOT2_IN_RAM, stackTop: BOOT2_IN_RAM });
    this.board.core.writeRegister("lr", 0);
    for (const pin of chip.rp2040.gpio) pin.addListener(() => machine.endRun());
    return new MachineProcessor(machine, chip);
  }
}
