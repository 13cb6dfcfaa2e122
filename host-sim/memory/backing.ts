import { InputError } from "../../hal/node/input-error.js";
import { checkSpan, contains, endOf, type Span } from "./span.js";
import { type WasmMemory, WebAssembly } from "./webassembly.js";

/** The unit of dirty tracking. */
export const PAGE_SIZE = 4096;
export const PAGE_BITS = 12;

/** The start of the backing store is the translator's, but for the two tables below. */
export const RESERVED_SIZE = 24 << 20;
/** For each frame that lies wholly in one region: what to add to an address there. Else 0. */
export const FRAME_TABLE = 4 << 20;
export const FRAME_BITS = 10;
export const FRAME_SIZE = 1 << FRAME_BITS;
const FRAME_TABLE_END = 20 << 20;
/**
 * In a flat store: a byte for each page of the address space, which is 1 if it is memory. It starts
 * in the middle of a page, or a look-up would wait for stores to registers with the same low bits.
 */
export const MAPPED_PAGES = FRAME_TABLE_END + PAGE_SIZE / 2;

const WASM_PAGE_SIZE = 65536;
/** With the write guard, this keeps every offset a positive 32-bit integer. */
const LARGEST_TOTAL = 1536 << 20;
const LARGEST_FLAT = 1 << 30;

/** A stretch of memory. The program can write only to RAM. */
export interface BackedRegion extends Span {
  readonly kind: "ram" | "rom" | "flash";
}

/** A region, and where in the backing store it starts. */
export interface PlacedRegion extends BackedRegion {
  readonly offset: number;
}

function roundUp(size: number, unit: number): number {
  return Math.ceil(size / unit) * unit;
}

function reserve(size: number): WasmMemory {
  const pages = Math.ceil(size / WASM_PAGE_SIZE);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (cause) {
    // V8 asks for about 10 GB of addresses around each memory, whatever its size.
    const remedy = "lift `ulimit -v`, or set NODE_OPTIONS=--disable-wasm-trap-handler";
    throw new InputError(`the system refuses address space for the machine; ${remedy}`, { cause });
  }
}

/** Whether each region can lie at its own address, as a Cortex-M's flash and RAM can. */
function canBeFlat(regions: readonly BackedRegion[]): boolean {
  const fits = (region: BackedRegion): boolean =>
    region.start % PAGE_SIZE === 0 &&
    region.size % PAGE_SIZE === 0 &&
    endOf(region) <= LARGEST_FLAT;
  return regions.length > 1 && regions.every(fits);
}

/**
 * All regions in one WebAssembly memory, so that translated code reaches them directly. They are
 * packed together, unless the store is flat. The system commits its pages only when they are touched.
 */
export class Backing {
  readonly regions: readonly PlacedRegion[];
  /** If not 0, each address below this is kept that far from `RESERVED_SIZE`, with gaps and all. */
  readonly flatSize: number;
  /** A power of two, at least `flatSize`. The write guard covers this much of a flat store. */
  readonly flatWindow: number;
  readonly pageCount: number;
  /** Where the write guard starts: after the regions, a byte for each word before it. */
  readonly guardOffset: number;
  /** Where the table of `Permissions` starts, after that. */
  readonly permissionsOffset: number;
  readonly wasm: WasmMemory;
  readonly bytes: Uint8Array;
  readonly halves: Uint16Array;
  readonly words: Int32Array;
  /** The `FRAME_TABLE`, and whether it has all of every region. */
  readonly frames: Int32Array;
  readonly isAllInFrames: boolean;

  constructor(regions: readonly BackedRegion[]) {
    if (regions.length === 0) throw new InputError("the machine has no memory; give it some RAM");
    const isFlat = canBeFlat(regions);
    let end = RESERVED_SIZE;
    this.regions = regions.map((region, index) => {
      checkSpan(`${region.kind} region`, region, regions.slice(0, index));
      // In the frame table, a distance of 0 means that there is no memory.
      const packed = end === region.start ? end + PAGE_SIZE : end;
      const offset = isFlat ? RESERVED_SIZE + region.start : packed;
      end = Math.max(end, offset + roundUp(region.size, PAGE_SIZE));
      return { kind: region.kind, start: region.start, size: region.size, offset };
    });
    if (regions.reduce((total, { size }) => total + size, 0) > LARGEST_TOTAL) {
      throw new InputError(`the machine's memory exceeds ${LARGEST_TOTAL >> 20} MiB; map less`);
    }
    this.flatSize = isFlat ? end - RESERVED_SIZE : 0;
    this.flatWindow = isFlat ? 2 ** Math.ceil(Math.log2(this.flatSize)) : 0;
    this.pageCount = (end - RESERVED_SIZE) / PAGE_SIZE;
    this.guardOffset = end;
    // A store of several words may start at the guard's end, and must find it closed beyond.
    this.permissionsOffset = end + (Math.max(end, RESERVED_SIZE + this.flatWindow) + PAGE_SIZE) / 4;

    this.wasm = reserve(this.permissionsOffset + end / 32 + 1);
    this.bytes = new Uint8Array(this.wasm.buffer);
    this.halves = new Uint16Array(this.wasm.buffer);
    this.words = new Int32Array(this.wasm.buffer);
    this.frames = this.words.subarray(FRAME_TABLE / 4, FRAME_TABLE_END / 4);
    this.isAllInFrames = regions.every(({ start, size }) => (start | size) % FRAME_SIZE === 0);
    for (const region of this.regions) this.#enterInTables(region);
  }

  regionAt(address: number): PlacedRegion | undefined {
    const { regions } = this;
    for (let i = 0; i < regions.length; i++) if (contains(regions[i], address)) return regions[i];
    return undefined;
  }

  /** Where an address is kept, or 0 if no region has it. */
  offsetOf(address: number): number {
    const region = this.regionAt(address);
    return region ? (region.offset + address - region.start) | 0 : 0;
  }

  addressOf(offset: number): number {
    const holds = ({ offset: first, size }: PlacedRegion): boolean =>
      offset >= first && offset < first + size;
    const region = this.regions.find(holds) as PlacedRegion;
    return region.start + offset - region.offset;
  }

  #enterInTables({ start, size, offset }: PlacedRegion): void {
    const end = start + size;
    this.frames.fill(offset - start, Math.ceil(start / FRAME_SIZE), Math.floor(end / FRAME_SIZE));
    if (this.flatSize === 0) return;
    this.bytes.fill(1, MAPPED_PAGES + start / PAGE_SIZE, MAPPED_PAGES + end / PAGE_SIZE);
  }
}
