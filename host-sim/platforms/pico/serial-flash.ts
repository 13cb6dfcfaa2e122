import { BasePeripheral, type RP2040 } from "rp2040js";
import { ERASED } from "../../memory/boot-image.js";
import type { Memory } from "../../memory/memory.js";
import { bytesOf, FLASH, SECTOR_SIZE } from "./memory.js";

// prettier-ignore
const enum Command {
  PageProgram = 0x02, Read = 0x03, WriteDisable = 0x04, ReadStatus1 = 0x05, WriteEnable = 0x06,
  ReadStatus2 = 0x35, ReadUniqueId = 0x4b, ReadJedecId = 0x9f,
}

/** By command. */
const ERASE_SIZES = new Map([
  [0x20, SECTOR_SIZE],
  [0x52, 0x8000],
  [0xd8, 0x10000],
  [0x60, FLASH.size],
  [0xc7, FLASH.size],
]);
const PAGE_SIZE = 256;
/** A command and three bytes of address. */
const HEADER_SIZE = 4;
const WRITE_ENABLED = 2;
const QUAD_ENABLED = 2;
const JEDEC_ID = [0xef, 0x40, 0x15];
/** Four dummy bytes come first. */
const UNIQUE_ID = [0, 0, 0, 0, 0xe6, 0x60, 0x12, 0x34, 0x56, 0x78, 0x9a, 0xbc];

/** A Pico's W25Q16JV, as commands reach it. Erasing and programming take no time. */
export class SerialFlash {
  status2 = QUAD_ENABLED;
  readonly #memory: Memory;
  readonly #cells: Uint8Array;
  /** Since the chip was selected. */
  #received: number[] = [];
  #isWriteEnabled = false;

  constructor(memory: Memory) {
    this.#memory = memory;
    this.#cells = bytesOf(memory, FLASH);
  }

  /** Takes a byte, and gives the one that comes back meanwhile. */
  exchange(byte: number): number {
    const position = this.#received.push(byte) - 1;
    if (position === 0) return 0;
    switch (this.#received[0]) {
      case Command.ReadStatus1:
        return this.#isWriteEnabled ? WRITE_ENABLED : 0;
      case Command.ReadStatus2:
        return this.status2;
      case Command.ReadUniqueId:
        return UNIQUE_ID[position - 1] ?? 0;
      case Command.ReadJedecId:
        return JEDEC_ID[position - 1] ?? 0;
      case Command.Read:
        if (position < HEADER_SIZE) return 0;
        return this.#cells[(this.#address() + position - HEADER_SIZE) % FLASH.size];
      default:
        return 0;
    }
  }

  /** Ends a command, which is when one that writes takes effect. */
  deselect(): void {
    const [command] = this.#received;
    const eraseSize = ERASE_SIZES.get(command);
    if (this.#isWriteEnabled && eraseSize) {
      const start = FLASH.start + (this.#address() & -eraseSize);
      this.#memory.write(start, new Uint8Array(eraseSize).fill(ERASED));
    }
    if (this.#isWriteEnabled && command === Command.PageProgram) this.#program();
    if (eraseSize || command === Command.PageProgram || command === Command.WriteDisable) {
      this.#isWriteEnabled = false;
    }
    if (command === Command.WriteEnable) this.#isWriteEnabled = true;
    this.#received = [];
  }

  #address(): number {
    const [, high, middle, low] = this.#received;
    return ((high << 16) | (middle << 8) | low) % FLASH.size;
  }

  /** It can only clear bits, and wraps within the page. */
  #program(): void {
    const address = this.#address();
    const start = address & -PAGE_SIZE;
    const page = this.#cells.slice(start, start + PAGE_SIZE);
    this.#received.slice(HEADER_SIZE).forEach((byte, index) => {
      page[(address + index) % PAGE_SIZE] &= byte;
    });
    this.#memory.write(FLASH.start + start, page);
  }
}

const SSI = 0x18000;
const IO_QSPI = 0x40018;
// prettier-ignore
const enum Ssi { Enable = 0x08, ReceiveLevel = 0x24, Status = 0x28, Data = 0x60 }
const RECEIVE_NOT_EMPTY = 1 << 3;
const CHIP_SELECT_PIN = 1;
const CHIP_SELECT_CONTROL = 0x0c;
// prettier-ignore
const enum Override { Low = 2, High = 3 }

/** The control registers of the flash's pins, by which software can hold the chip select. */
class FlashPins extends BasePeripheral {
  onChipSelectChange: () => void = () => {};
  readonly #registers = new Map<number, number>();

  get chipSelectOverride(): number {
    return (this.readUint32(CHIP_SELECT_CONTROL) >> 8) & 3;
  }

  override readUint32(offset: number): number {
    return this.#registers.get(offset) ?? 0;
  }

  override writeUint32(offset: number, value: number): void {
    const before = this.chipSelectOverride;
    this.#registers.set(offset, value);
    if (this.chipSelectOverride !== before) this.onChipSelectChange();
  }
}

/** Joins the flash to the SSI. Reads in place do not go this way, and always work. */
export function connectFlash(chip: RP2040, flash: SerialFlash): void {
  const pins = new FlashPins(chip, "IO_QSPI");
  pins.onChipSelectChange = () => flash.deselect();
  chip.peripherals[IO_QSPI] = pins;
  // The boot ROM reads this pin, which is high unless BOOTSEL is pressed.
  chip.qspi[CHIP_SELECT_PIN].padValue |= 1 << 6;
  chip.qspi[CHIP_SELECT_PIN].setInputValue(true);

  const ssi = chip.peripherals[SSI];
  const [read, write] = [ssi.readUint32.bind(ssi), ssi.writeUint32.bind(ssi)];
  let replies: number[] = [];
  // The SSI lets go of the chip when its FIFO runs dry, which it has once software collects a reply.
  const runDry = (): void => {
    if (pins.chipSelectOverride !== Override.Low) flash.deselect();
  };
  ssi.readUint32 = (offset) => {
    if (offset === Ssi.ReceiveLevel) return replies.length;
    if (offset === Ssi.Status && replies.length === 0) return read(offset) & ~RECEIVE_NOT_EMPTY;
    if (offset !== Ssi.Data) return read(offset);
    runDry();
    return replies.shift() ?? 0;
  };
  ssi.writeUint32 = (offset, value) => {
    if (offset === Ssi.Data) {
      replies.push(pins.chipSelectOverride === Override.High ? 0 : flash.exchange(value & 0xff));
    } else if (offset === Ssi.Enable) {
      replies = [];
      runDry();
    }
    write(offset, value);
  };
}
