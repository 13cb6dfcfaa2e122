import { plainSegment, type Segment } from "../../tools/formats/segment.js";
import { covers, type Span } from "./span.js";
import { type Memory, PAGE_SIZE } from "./memory.js";

export const ERASED = 0xff;
export const ZERO_PAGE: Uint8Array = new Uint8Array(PAGE_SIZE);

/** What memory holds after a reset: the program, and whatever a debugger has loaded since. */
export class BootImage {
  /** Bit 0 is set for Thumb. */
  entry = 0;
  /** Whether a debugger has loaded something else over the program. */
  differsFromProgram = false;
  /** Is told of a page before its first change since `memory.takeDirtyPages`. */
  beforeFirstWrite: (page: number) => void = () => {};
  #segments: readonly Segment[] = [];
  /** Flash keeps its contents through a reset, so a program is written to it only once. */
  #flashIsCurrent = false;
  readonly #written = new Set<number>();
  readonly #memory: Memory;

  constructor(memory: Memory) {
    this.#memory = memory;
    memory.beforeFirstWrite = (page) => {
      this.#written.add(page);
      this.beforeFirstWrite(page);
    };
  }

  get isEmpty(): boolean {
    return this.#segments.length === 0;
  }

  /** The pages that may hold anything but zeros. */
  get writtenPages(): ReadonlySet<number> {
    return this.#written;
  }

  /** Its contents, as a debugger loads them: with nothing to say what is read-only. */
  get loadedSegments(): Segment[] {
    return this.#segments.map(({ address, bytes }) => plainSegment(address, bytes));
  }

  replace(segments: readonly Segment[], entry: number): void {
    this.#segments = segments;
    this.entry = entry;
    this.#flashIsCurrent = this.differsFromProgram = false;
  }

  /** Makes what memory now holds in `spans` part of the image. */
  adopt(spans: readonly Span[], entry: number): void {
    this.differsFromProgram ||= this.#segments.some(({ address, bytes }) => {
      return (
        Buffer.compare(bytes, this.#capture({ start: address, size: bytes.length }).bytes) !== 0
      );
    });
    const kept = this.#segments.filter(
      ({ address, bytes }) => !covers(spans, { start: address, size: bytes.length }),
    );
    this.#segments = [...kept, ...spans.map((span) => this.#capture(span))];
    this.entry = entry;
  }

  restore(): void {
    const memory = this.#memory;
    const flash = memory.regions
      .filter((region) => region.kind === "flash")
      .map((region) =>
        this.#flashIsCurrent
          ? this.#capture(region)
          : plainSegment(region.start, Buffer.alloc(region.size, ERASED)),
      );
    memory.takeDirtyPages();
    for (const page of this.#written) memory.restorePage(page, ZERO_PAGE);
    this.#written.clear();
    const layers = this.#flashIsCurrent ? [this.#segments, flash] : [flash, this.#segments];
    for (const { address, bytes } of layers.flat()) memory.write(address, bytes);
    this.#flashIsCurrent = true;
  }

  #capture({ start, size }: Span): Segment {
    const bytes = new Uint8Array(size);
    this.#memory.read(start, bytes);
    return plainSegment(start, bytes);
  }
}
