import { InputError } from "../../../hal/node/input-error.js";
import { PicoChip } from "./chip.js";
import { HostPort, type Cable } from "./host-port.js";
import { PicoMemory, ROM_SIZE } from "./memory.js";

/** Which of a Pico's two lines the port is plugged into. */
export type Via = "usb" | "uart";

/** "Mu" and the number that stands for the RP2040. */
const BOOTROM_MAGIC = [0x4d, 0x75, 0x01];
const BOOTROM_MAGIC_AT = 0x10;

/** Returns the bytes if they are a dump of the boot ROM. */
export function checkBootrom(bytes: Uint8Array, name: string): Uint8Array {
  const hasMagic = BOOTROM_MAGIC.every((byte, index) => bytes[BOOTROM_MAGIC_AT + index] === byte);
  if (hasMagic && bytes.length <= ROM_SIZE) return bytes;
  throw new InputError(`${name} is not an RP2040 boot ROM. Give the raw 16 KiB from address 0.`);
}

/** A Pico and the serial port of its computer. Time passes only while a `run` method does. */
export class VirtualPico {
  readonly port: HostPort;
  /** The simulated time since power came on. */
  nanos = 0;
  readonly hasBootrom: boolean;
  chip: PicoChip;
  readonly #memory = new PicoMemory();
  readonly #via: Via;

  /** `flash` is the contents of flash from its start. Without `bootrom`, the ROM reads as zeros. */
  constructor(flash: Uint8Array, via: Via, bootrom?: Uint8Array) {
    this.#memory.flash.set(flash);
    this.#memory.rom.set(bootrom ?? []);
    this.hasBootrom = bootrom !== undefined;
    this.#via = via;
    this.port = new HostPort(via === "uart");
    this.chip = this.#reset();
  }

  get cable(): Cable {
    return this.chip[this.#via];
  }

  /** True if nothing will happen before a timer fires or the client sends something. */
  get idle(): boolean {
    return this.chip.processor.asleep && !this.cable.busy;
  }

  /** Runs for `nanos`, or until `done`. Returns whether it was done. */
  run(nanos: number, done: () => boolean = () => false): boolean {
    const end = this.nanos + nanos;
    this.cable.poll();
    while (!done()) {
      if (end - this.nanos < 1) return false;
      this.nanos += this.chip.step(end - this.nanos);
      if (this.chip.resetRequested) this.chip = this.#reset(this.chip.resetReason);
    }
    return true;
  }

  #reset(reason = 0): PicoChip {
    const unused = new HostPort();
    const [uart, usb] = this.#via === "uart" ? [this.port, unused] : [unused, this.port];
    return new PicoChip(this.#memory, uart, usb, reason);
  }
}
