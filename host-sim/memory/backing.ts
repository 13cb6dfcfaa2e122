import { InputError } from "../../hal/node/input-error.js";
import { checkSpan, contains, type Span } from "./span.js";
import { type WasmMemory, WebAssembly } from "./webassembly.js";

/** The unit of dirty tracking. */
export const PAGE_SIZE = 4096;
export const PAGE_BITS = 12;

/** The start of the backing store is the translator's, for its state and its tables. */
export const RESERVED_SIZE = 20 << 20;

const WASM_PAGE_SIZE = 65536;
/** With the write guard, this keeps every offset a positive 32-bit integer. */
const LARGEST_TOTAL = 1536 << 20;

/** A stretch of memory. The program can write only to RAM. */
export interface Region extends Span {
  readonly kind: "ram" | "rom" | "flash";
}

/** A region, and where in the backing store it starts. */
export interface PlacedRegion extends Region {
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

/**
 * All regions, packed into one WebAssembly memory so that translated code reaches them directly.
 * The system commits its pages only when they are touched.
 */
export class Backing {
  readonly regions: readonly PlacedRegion[];
  /** The largest region, which is tried first. */
  readonly main: PlacedRegion;
  readonly pageCount: number;
  /** Where the write guard starts: after the regions, a byte for each word before it. */
  readonly guardOffset: number;
  readonly wasm: WasmMemory;
  readonly bytes: Uint8Array;
  readonly halves: Uint16Array;
  readonly words: Int32Array;

  constructor(regions: readonly Region[]) {
    if (regions.length === 0) throw new InputError("the machine has no memory; give it some RAM");
    let end = RESERVED_SIZE;
    this.regions = regions.map((region, index) => {
      checkSpan(`${region.kind} region`, region, regions.slice(0, index));
      const offset = end;
      end += roundUp(region.size, PAGE_SIZE);
      return { kind: region.kind, start: region.start, size: region.size, offset };
    });
    if (end - RESERVED_SIZE > LARGEST_TOTAL) {
      throw new InputError(`the machine's memory exceeds ${LARGEST_TOTAL >> 20} MiB; map less`);
    }
    this.main = this.regions.reduce((main, region) => (region.size > main.size ? region : main));
    this.pageCount = (end - RESERVED_SIZE) / PAGE_SIZE;
    this.guardOffset = end;

    this.wasm = reserve(end + end / 4);
    this.bytes = new Uint8Array(this.wasm.buffer);
    this.halves = new Uint16Array(this.wasm.buffer);
    this.words = new Int32Array(this.wasm.buffer);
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
    const region = this.regions.findLast((candidate) => candidate.offset <= offset)!;
    return region.start + offset - region.offset;
  }
}
