import { RAM_SIZE, RAM_START } from "../../../hal/boards/pico/memory-map.js";

// prettier-ignore
const enum Reg { Type = 0xd90, Control = 0xd94, Number = 0xd98, Base = 0xd9c, Attributes = 0xda0 }

const enum Control {
  Enable = 1,
  InFaultHandlers = 2,
  DefaultMap = 4,
}

const REGION_COUNT = 8;
const SMALLEST_REGION = 256;
const SELECTS_REGION = 0x10;

/** The memory protection unit, which rp2040js lacks. It guards writes only. */
export class Mpu {
  readonly #bases = new Uint32Array(REGION_COUNT);
  readonly #attributes = new Uint32Array(REGION_COUNT);
  #control = 0;
  #number = 0;
  #freeRam: number | undefined;

  static owns(offset: number): boolean {
    return offset >= Reg.Type && offset <= Reg.Attributes;
  }

  read(offset: number): number {
    if (offset === Reg.Type) return REGION_COUNT << 8;
    if (offset === Reg.Control) return this.#control;
    if (offset === Reg.Number) return this.#number;
    if (offset === Reg.Base) return this.#bases[this.#number] | this.#number;
    return this.#attributes[this.#number];
  }

  write(offset: number, value: number): void {
    if (offset === Reg.Control) this.#control = value & 7;
    else this.#freeRam = undefined;
    if (offset === Reg.Number || (offset === Reg.Base && value & SELECTS_REGION)) {
      this.#number = value & (REGION_COUNT - 1);
    }
    if (offset === Reg.Base) this.#bases[this.#number] = value & -SMALLEST_REGION;
    if (offset === Reg.Attributes) this.#attributes[this.#number] = value;
  }

  /** How much RAM, from its start, any code may write without a closer look. */
  get freeRam(): number {
    if (!(this.#control & Control.Enable)) return RAM_SIZE;
    if (this.#freeRam === undefined) {
      let size = 0;
      while (size < RAM_SIZE && this.#accessAt(RAM_START + size) === 3) size += SMALLEST_REGION / 8;
      this.#freeRam = size;
    }
    return this.#freeRam;
  }

  allowsWrite(address: number, privileged: boolean, inFaultHandler: boolean): boolean {
    if (!(this.#control & Control.Enable) || address >>> 20 === 0xe00) return true;
    if (inFaultHandler && !(this.#control & Control.InFaultHandlers)) return true;
    const access = this.#accessAt(address >>> 0);
    if (access === undefined) return privileged && (this.#control & Control.DefaultMap) !== 0;
    return access === 3 || (privileged && (access === 1 || access === 2));
  }

  /** The AP field of the highest region that covers the address. */
  #accessAt(address: number): number | undefined {
    for (let number = REGION_COUNT - 1; number >= 0; number--) {
      const attributes = this.#attributes[number];
      const size = 2 ** (((attributes >> 1) & 31) + 1);
      const offset = address - this.#bases[number];
      if (!(attributes & 1) || offset < 0 || offset >= size) continue;
      const subregionOff = attributes & (0x100 << Math.floor((offset * 8) / size));
      if (!subregionOff) return (attributes >> 24) & 7;
    }
    return undefined;
  }
}
