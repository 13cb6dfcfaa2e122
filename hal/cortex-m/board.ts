import type { Region } from "../../src/targets/native/region.js";

/** The linker's output. */
export interface LinkedFirmware {
  readonly elf: Uint8Array;
  /** The contents of flash, from the start of the `flash` region. */
  readonly flash: Uint8Array;
}

/** A board whose image has a format that the builder does not know. */
export interface ImageWriter {
  /** The image file's extension, without the dot. */
  readonly imageExtension: string;
  /** Turns the linker's output into the file that the board takes. */
  makeImage(firmware: LinkedFirmware): Uint8Array;
}

/**
 * What the `board.ts` of a board's folder exports as `board`. Every `.c` and `.S` file in the
 * folder is compiled for ARMv6-M, and together they implement `board.h`.
 */
export type Board = BoardLayout & (ImageWriter | { readonly imageFormat: ImageFormat });

export type ImageFormat = "elf" | "rp2040-uf2";

export interface BoardLayout {
  /**
   * Regions that do not overlap, with exactly one each of `flash`, `runtime` and `program`. The
   * linker script is made from these. The CPU's own registers at 0xe000e000 are added for you.
   */
  readonly memory: readonly Region[];
  /** The GPIO numbers that an app may use. */
  readonly pins: readonly number[];
  readonly ledPin: number;
}
