// What an RP2040 has and the emulator lacks, and the accesses by which a program shows that it uses it.

export type UnmodelledListener = (name: string, isEssential?: boolean) => void;

interface UnmodelledPart {
  readonly name: string;
  /** Whether a program that goes on would wait for it for ever, or take a wrong result from it. */
  readonly isEssential?: boolean;
}

interface Sign extends UnmodelledPart {
  readonly registers: readonly number[];
  /** Only a write that sets one of these counts. Without them, any access does. */
  readonly bits?: number;
}

export const SIO_FIFO = [0xd0000050, 0xd0000054, 0xd0000058];
/** The boot ROM looks here for a debugger's request to halt. */
export const CHIP_RESET = 0x40064008;
/** A register shows again at three aliases, which flip, set and clear bits. */
const ALIAS = { bits: 0x3000, clear: 0x3000 };

const SIGNS: readonly Sign[] = [
  { name: "the second core", registers: SIO_FIFO, isEssential: true },
  { name: "the frequency counter", registers: [0x40008098], isEssential: true },
  { name: "the RTC's alarm", registers: [0x4005c010], bits: 1 << 28, isEssential: true },
  { name: "the DMA sniffer", registers: [0x50000438], isEssential: true },
  { name: "DMA from the SSI", registers: [0x1800004c], bits: 3, isEssential: true },
  { name: "the stream from flash", registers: [0x14000018], bits: ~0, isEssential: true },
  { name: "the flash cache", registers: [0x1400000c, 0x14000010] },
  { name: "the resuscitation of clk_sys", registers: [0x40008078], bits: 1 << 8 },
  { name: "I2C's slave mode", registers: [0x40044008, 0x40048008], bits: ~0 },
  { name: "the ADC's round robin", registers: [0x4004c000], bits: 0x1f << 16 },
];
const SIGNS_BY_REGISTER = new Map(
  SIGNS.flatMap((sign) => sign.registers.map((register) => [register, sign])),
);

/** Blocks that rp2040js has an address for, and no behaviour. */
const EMPTY_BLOCKS = new Map<number, UnmodelledPart>([
  [0x40060, { name: "the ring oscillator" }],
  [0x40064, { name: "the voltage regulator" }],
]);

/** The key of an address's block among the peripherals of rp2040js. */
export const blockOf = (address: number): number => (address >>> 14) << 2;

/** For a read, `written` is 0. */
export function unmodelledPartAt(address: number, written: number): UnmodelledPart | undefined {
  const alias = address & ALIAS.bits;
  const sign = SIGNS_BY_REGISTER.get(address - alias);
  if (!sign) return address === CHIP_RESET ? undefined : EMPTY_BLOCKS.get(blockOf(address));
  const bitsSet = alias === ALIAS.clear ? 0 : written;
  return sign.bits === undefined || bitsSet & sign.bits ? sign : undefined;
}
