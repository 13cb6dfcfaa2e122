// UF2, the format that a boot loader takes through a USB drive: 512-byte blocks that stand alone.
import { InputError } from "../../hal/node/input-error.js";

const BLOCK_SIZE = 512;
const MAGIC = [
  [0, 0x0a324655],
  [4, 0x9e5d5157],
  [508, 0x0ab16f30],
];

// prettier-ignore
const enum At { Flags = 8, Address = 12, Length = 16, Number = 20, Total = 24, Family = 28, Data = 32 }

const MAX_DATA = 476;
const NOT_FOR_FLASH = 0x0001;
const HAS_FAMILY = 0x2000;

export interface Uf2Block {
  readonly address: number;
  readonly data: Uint8Array;
  /** Which chip it is for. */
  readonly family: number | undefined;
}

/** Cuts `contents`, which belong at `address`, into blocks of `pageSize` bytes. */
export function writeUf2(
  contents: Uint8Array,
  address: number,
  pageSize: number,
  family: number,
): Uint8Array {
  const total = Math.ceil(contents.length / pageSize);
  const file = Buffer.alloc(total * BLOCK_SIZE);
  for (let number = 0; number < total; number++) {
    const block = file.subarray(number * BLOCK_SIZE);
    const offset = number * pageSize;
    const fields = [HAS_FAMILY, address + offset, pageSize, number, total, family];
    for (const [at, magic] of MAGIC) block.writeUInt32LE(magic, at);
    fields.forEach((value, index) => block.writeUInt32LE(value, At.Flags + 4 * index));
    block.set(contents.subarray(offset, offset + pageSize), At.Data);
  }
  return file;
}

function hasMagic(block: Buffer, magics = MAGIC): boolean {
  return magics.every(([at, magic]) => block.length >= at + 4 && block.readUInt32LE(at) === magic);
}

/** The blocks of a UF2 file that go to flash. It refuses a file that is damaged or incomplete. */
export function readUf2(bytes: Uint8Array, name: string): Uf2Block[] {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!hasMagic(file, MAGIC.slice(0, 2))) {
    const what = file.toString("latin1", 0, 4) === "\x7fELF" ? "an ELF file, not" : "not";
    throw new InputError(
      `${name} is ${what} a UF2 image. Build one with 'xs-gdbstub firmware pico'.`,
    );
  }
  const damaged = (cause: string): InputError =>
    new InputError(`${name} is damaged: ${cause}. Build or copy it again.`);
  if (file.length % BLOCK_SIZE !== 0) throw damaged("it ends in the middle of a block");

  const blocks: Uf2Block[] = [];
  // A file may hold an image for each of several chips, each numbered by itself.
  const images = new Map<number | undefined, { total: number; numbers: Set<number> }>();
  for (let start = 0; start < file.length; start += BLOCK_SIZE) {
    const block = file.subarray(start, start + BLOCK_SIZE);
    const [flags, length, number, total] = [At.Flags, At.Length, At.Number, At.Total].map((at) =>
      block.readUInt32LE(at),
    );
    const family = flags & HAS_FAMILY ? block.readUInt32LE(At.Family) : undefined;
    const image = images.get(family) ?? { total, numbers: new Set() };
    if (!hasMagic(block) || length > MAX_DATA || number >= total || total !== image.total) {
      throw damaged(`block ${start / BLOCK_SIZE} has a bad header`);
    }
    images.set(family, image);
    image.numbers.add(number);
    if (flags & NOT_FOR_FLASH) continue;
    const data = block.subarray(At.Data, At.Data + length);
    blocks.push({ address: block.readUInt32LE(At.Address), data, family });
  }

  // Images for the RP2350 start with a block whose partner is left out on purpose.
  const counts = [...images.values()].filter(({ total }) => images.size === 1 || total > 2);
  for (const { total, numbers } of counts) {
    if (numbers.size < total) throw damaged(`it has only ${numbers.size} of its ${total} blocks`);
  }
  return blocks;
}
