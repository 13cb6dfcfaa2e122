import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Region } from "../../src/targets/native/region.js";
import type { Board, ImageFormat, ImageWriter } from "../../hal/cortex-m/board.js";
import { InputError } from "../../hal/node/input-error.js";
import { packageRoot } from "../../hal/node/package-root.js";
import { writePicoImage } from "../formats/pico-image.js";
import { bundle } from "./bundle.js";

const BOARDS_FOLDER = join(packageRoot, "hal", "boards");

const IMAGE_WRITERS: Record<ImageFormat, ImageWriter> = {
  elf: { imageExtension: "elf", makeImage: ({ elf }) => elf },
  "rp2040-uf2": { imageExtension: "uf2", makeImage: ({ flash }) => writePicoImage(flash) },
};

function isBoardFolder(folder: string): boolean {
  return existsSync(join(folder, "board.ts")) && existsSync(join(folder, "board.c"));
}

/** The folder of one of our boards, by its name, or of the user's own, by its path. */
export function findBoardFolder(name: string): string {
  const ours = readdirSync(BOARDS_FOLDER).filter((each) =>
    isBoardFolder(join(BOARDS_FOLDER, each)),
  );
  if (ours.includes(name)) return join(BOARDS_FOLDER, name);
  if (isBoardFolder(name)) return resolve(name);
  throw new InputError(
    `there is no board '${name}'. Give ${ours.join(", ")} or a folder with board.ts and board.c.`,
  );
}

/** The description in a board's folder. Node cannot load TypeScript, so it is bundled first. */
export async function loadBoard(folder: string): Promise<Board> {
  const path = join(folder, "board.ts");
  const module = await bundle(path, { format: "esm", platform: "node" });
  const { board } = await import(`data:text/javascript,${encodeURIComponent(module)}`);
  if (!Array.isArray(board?.memory))
    throw new InputError(`${path} must export a Board as 'board'.`);
  return board;
}

export function imageWriterOf(board: Board): ImageWriter {
  if ("makeImage" in board) return board;
  if (Object.hasOwn(IMAGE_WRITERS, board.imageFormat)) return IMAGE_WRITERS[board.imageFormat];
  const formats = Object.keys(IMAGE_WRITERS).join(" or ");
  throw new InputError(`a board needs a makeImage function, or an imageFormat of ${formats}.`);
}

/** The board's one region of this kind. */
export function onlyRegion(board: Board, kind: Region["kind"]): Region {
  const regions = board.memory.filter((region) => region.kind === kind);
  if (regions.length === 1) return regions[0];
  throw new InputError(`a board needs one '${kind}' region, and this one has ${regions.length}.`);
}

/** The board with this much RAM for the native program, and the rest of that region for the runtime. */
export function withProgramRam(board: Board, size: number | undefined): Board {
  const program = onlyRegion(board, "program");
  const runtime = onlyRegion(board, "runtime");
  if (size === undefined || size === program.size) return board;
  // The MPU guards only such sizes.
  if (size > program.size || (size !== 0 && (size < 1024 || (size & (size - 1)) !== 0))) {
    throw new InputError(
      `the native program cannot have ${size} bytes of RAM. Give 0, or a power of two from 1K to ${program.size / 1024}K.`,
    );
  }
  if (runtime.start !== program.start + program.size) {
    throw new InputError(
      "the program's RAM can be resized only on a board whose 'runtime' region follows it.",
    );
  }
  const resized = new Map([
    [program, { ...program, size }],
    [
      runtime,
      { ...runtime, start: program.start + size, size: runtime.size + program.size - size },
    ],
  ]);
  return { ...board, memory: board.memory.map((region) => resized.get(region) ?? region) };
}
