import { readInputFile } from "../hal/node/input-file.js";

/** The image at `path`, or else the board's default firmware, built now. */
export async function imageFor(
  board: string,
  path: string | undefined,
): Promise<{ bytes: Uint8Array; name: string }> {
  if (path !== undefined) return { bytes: readInputFile(path), name: path };
  const { buildFirmware } = await import("../tools/firmware/firmware.js");
  const { image } = await buildFirmware({ board, onProgress: (text) => console.error(text) });
  return { bytes: image, name: "the default firmware" };
}
