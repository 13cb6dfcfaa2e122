import type { RP2040 } from "rp2040js";
import { narrow } from "../../memory/register-device.js";
import type { AccessSize } from "../../memory/memory.js";
import type { Span } from "../../memory/span.js";
import {
  blockOf,
  CHIP_RESET,
  SIO_FIFO,
  type UnmodelledListener,
  unmodelledPartAt,
} from "./unmodelled.js";

const BLOCK_SIZE = 0x4000;
const SIO: Span = { start: 0xd0000000, size: 0x180 };
const USB_RAM: Span = { start: 0x50100000, size: 0x1000 };
const RESETS = 0x4000c000;
const RESET_DONE = 8;
const ALL_BLOCKS = 0x1ffffff;
const RESET_DMA = 1 << 2;
const DMA_CHANNELS = 12;
const DMA_CHANNEL_SIZE = 0x40;
const DMA_AL1_CTRL = 0x10;
const DMA_CHAN_ABORT = 0x444;
const SIO_RESERVED = [0x0c, 0x7c];
const UART0_FLAGS = 0x40034018;
const GPIO_IN = 0xd0000004;

/** The RESETS bit of each block that the firmware uses, by address. */
const RESET_BITS = new Map([
  [0x40014, 5],
  [0x4001c, 8],
  [0x40028, 12],
  [0x4002c, 13],
  [0x40054, 21],
  [0x40034, 22],
  [0x50100, 24],
  [0x50110, 24],
]);

/** Every block but the flash pins starts in reset. */
const POWER_ON_RESETS = ALL_BLOCKS & ~((1 << 6) | (1 << 9));

const words = (start: number, count: number): number[] =>
  Array.from({ length: count }, (_, index) => start + 4 * index);

/** The registers that a read changes. */
const CONSUMED_BY_READS = new Set([
  // The FIFOs of the SSI, the UARTs, SPI, I2C, the ADC and PIO.
  ...[0x18000060, 0x40034000, 0x40038000, 0x4003c008, 0x40040008, 0x40044010, 0x40048010],
  ...[0x4004c00c, ...words(0x50200020, 4), ...words(0x50300020, 4)],
  // I2C's interrupts, the timer's latch and USB's frame number.
  ...[...words(0x40044040, 11), ...words(0x40048040, 11), 0x4005400c, 0x50110048],
  // The quotient, the interpolators' results and the spinlocks.
  ...[0xd0000070, ...words(0xd0000094, 3), ...words(0xd00000d4, 3), ...words(0xd0000100, 32)],
]);

function stopDma({ dma }: RP2040): void {
  dma.writeUint32(DMA_CHAN_ABORT, (1 << DMA_CHANNELS) - 1);
  for (let channel = 0; channel < DMA_CHANNELS; channel++) {
    dma.writeUint32(channel * DMA_CHANNEL_SIZE + DMA_AL1_CTRL, 0);
  }
}

/** The core's way to the peripherals of rp2040js. A block that is held in reset does not answer. */
export class PeripheralBus {
  readonly #chip: RP2040;
  readonly #onUnmodelled: UnmodelledListener;
  #heldInReset = POWER_ON_RESETS;

  constructor(chip: RP2040, onUnmodelled: UnmodelledListener) {
    this.#chip = chip;
    this.#onUnmodelled = onUnmodelled;
    const resets = chip.findPeripheral(RESETS);
    const [read, write] = [resets.readUint32.bind(resets), resets.writeUint32.bind(resets)];
    write(0, POWER_ON_RESETS);
    resets.readUint32 = (offset) => (offset === RESET_DONE ? read(0) ^ ALL_BLOCKS : read(offset));
    resets.writeUint32 = (offset, value) => {
      write(offset, value);
      this.#heldInReset = read(0);
      if (offset === 0 && value & RESET_DMA) stopDma(chip);
    };
  }

  /** Where there are peripherals. */
  get spans(): Span[] {
    const starts = Object.keys(this.#chip.peripherals).map((block) => Number(block) * 0x1000);
    return [SIO, USB_RAM, ...starts.map((start) => ({ start, size: BLOCK_SIZE }))];
  }

  read(address: number, size: AccessSize): number {
    this.#noteUse(address, 0);
    return this.#read(address, size);
  }

  /** A register that a read would change shows as 0. */
  peek(address: number, size: AccessSize): number {
    return CONSUMED_BY_READS.has(address - (address & 3)) ? 0 : this.#read(address, size);
  }

  write(address: number, value: number, size: AccessSize): void {
    this.#noteUse(address, value);
    if (!this.#answers(address)) return;
    if (size === 4) this.#chip.writeUint32(address, value);
    else if (size === 2) this.#chip.writeUint16(address, value);
    else this.#chip.writeUint8(address, value);
  }

  /** Programs poll these two, and only an alarm, input or a write changes them. */
  steadyUntil(address: number): number {
    return address === UART0_FLAGS || address === GPIO_IN ? Infinity : 0;
  }

  #read(address: number, size: AccessSize): number {
    const aligned = address - (address & 3);
    return this.#answers(aligned) ? narrow(this.#chip.readUint32(aligned), address, size) : 0;
  }

  #noteUse(address: number, written: number): void {
    const part = unmodelledPartAt(address, written);
    if (part) this.#onUnmodelled(part.name, part.isEssential);
  }

  #answers(address: number): boolean {
    // rp2040js would print a warning for each access to these.
    const sioOffset = address - SIO.start;
    if (sioOffset >= 0) return !SIO_FIFO.includes(address) && !SIO_RESERVED.includes(sioOffset);
    const bit = RESET_BITS.get(blockOf(address));
    return bit === undefined ? address !== CHIP_RESET : !(this.#heldInReset & (1 << bit));
  }
}
