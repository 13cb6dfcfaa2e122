import type { RP2040 } from "rp2040js";
import { RAM_SIZE } from "../../../hal/boards/pico/memory-map.js";
import { locate, locateRam, type PicoMemory } from "./memory.js";
import { FAULT, type Processor } from "./processor.js";

const USB_RAM_START = 0x50100000;
const XIP_CONTROL = 0x14000000;
const SIO_START = 0xd0000000;
const SIO_SIZE = 0x180;
const RESETS = 0x4000c000;
const RESET_DMA = 1 << 2;
const DMA_CHANNELS = 12;
const DMA_CHANNEL_SIZE = 0x40;
const DMA_AL1_CTRL = 0x10;
const DMA_CHAN_ABORT = 0x444;
const SIO_FIFO = [0x50, 0x54, 0x58];
const SIO_RESERVED = [0x0c, 0x7c];
/** Blocks that rp2040js has an address for, and no behaviour. */
const EMPTY_BLOCKS = new Map([
  [0x40060, "the ring oscillator"],
  [0x40064, "the voltage regulator"],
]);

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
const POWER_ON_RESETS = 0x1ffffff & ~((1 << 6) | (1 << 9));

function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}

function stopDma({ dma }: RP2040): void {
  dma.writeUint32(DMA_CHAN_ABORT, (1 << DMA_CHANNELS) - 1);
  for (let channel = 0; channel < DMA_CHANNELS; channel++) {
    dma.writeUint32(channel * DMA_CHANNEL_SIZE + DMA_AL1_CTRL, 0);
  }
}

/** The part that an address belongs to, if the emulator lacks it. */
function unmodelledPartAt(address: number): string | undefined {
  if (SIO_FIFO.includes(address - SIO_START)) return "the second core";
  return EMPTY_BLOCKS.get((address >>> 14) << 2);
}

/**
 * Gives the core silicon's view of the bus. A misaligned or unmapped access faults, a write to
 * flash or ROM changes nothing, and a block that is held in reset does not answer.
 */
export function connectBus(
  chip: RP2040,
  memory: PicoMemory,
  processor: Processor,
  onUnmodelled: (part: string) => void,
): void {
  const { ram, flash, rom } = memory;
  // The DMA controller goes through the chip's own views.
  Object.assign(chip, {
    sram: ram,
    sramView: viewOf(ram),
    flash,
    flashView: viewOf(flash),
    bootrom: new Uint32Array(rom.buffer, rom.byteOffset, rom.length / 4),
  });

  const resets = chip.findPeripheral(RESETS);
  const readResets = resets.readUint32.bind(resets);
  resets.writeUint32(0, POWER_ON_RESETS);
  resets.readUint32 = (offset) => (offset === 8 ? readResets(0) ^ 0x1ffffff : readResets(offset));
  const writeResets = resets.writeUint32.bind(resets);
  resets.writeUint32 = (offset, value) => {
    writeResets(offset, value);
    if (offset === 0 && value & RESET_DMA) stopDma(chip);
  };

  function answers(address: number): boolean {
    const part = unmodelledPartAt(address);
    if (part) onUnmodelled(part);
    // rp2040js would print a warning for each access to these.
    const sioOffset = address - SIO_START;
    if (SIO_FIFO.includes(sioOffset) || SIO_RESERVED.includes(sioOffset)) return false;
    if (address >>> 28 === SIO_START >>> 28) return address < SIO_START + SIO_SIZE;
    if (address >>> 20 === 0xe00) return address >>> 12 === 0xe000e;
    if (address >>> 14 === XIP_CONTROL >>> 14) return false;
    if (address >>> 12 !== USB_RAM_START >>> 12 && !chip.findPeripheral(address)) throw FAULT;
    const bit = RESET_BITS.get((address >>> 14) << 2);
    return bit === undefined || !(readResets(0) & (1 << bit));
  }

  function read(address: number, size: number): number {
    if (address & (size - 1)) throw FAULT;
    const aligned = (address & ~3) >>> 0;
    const place = locate(aligned);
    processor.flashCache?.read(aligned);
    let word = 0;
    if (place >= 0) word = memory.words[place >> 2];
    else if (answers(aligned)) word = chip.readUint32(aligned);
    return (word << (32 - 8 * (size + (address & 3)))) >>> (32 - 8 * size);
  }

  function takesWrite(address: number, size: number): boolean {
    if (address & (size - 1) || !processor.mayWrite(address)) throw FAULT;
    return locate(address) < 0 ? answers(address >>> 0) : locateRam(address, RAM_SIZE) >= 0;
  }

  const { core } = chip;
  core.readUint32 = (address) => read(address, 4);
  core.readUint16 = (address) => read(address, 2);
  core.readUint8 = (address) => read(address, 1);
  core.writeUint32 = (address, value) => {
    if (takesWrite(address, 4)) chip.writeUint32(address, value);
  };
  core.writeUint16 = (address, value) => {
    if (takesWrite(address, 2)) chip.writeUint16(address >>> 0, value);
  };
  core.writeUint8 = (address, value) => {
    if (takesWrite(address, 1)) chip.writeUint8(address >>> 0, value);
  };
}
