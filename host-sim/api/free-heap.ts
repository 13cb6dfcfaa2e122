import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { freeBytesIn } from "../../tools/board/follow.js";
import { cached } from "../../tools/firmware/cache.js";
import { buildFirmware, type Firmware } from "../../tools/firmware/firmware.js";
import { readPicoImage } from "../../tools/formats/pico-image.js";

/** What the runtime takes of the heap, which only running it shows. It is the same on any board. */
async function measureRuntime(folder: string, isForDebugging: boolean): Promise<number> {
  const { VirtualPico } = await import("../platforms/pico/virtual-pico.js");
  const { PortClient } = await import("../platforms/pico/port-client.js");
  const app = join(folder, "empty.js");
  await writeFile(app, "");
  const debug = isForDebugging ? { linesOnly: true } : undefined;
  const { image, heapBytes } = await buildFirmware({ board: "pico", app, debug });
  const client = new PortClient(new VirtualPico(readPicoImage(image, "the image"), "usb"));
  return heapBytes - freeBytesIn(client.monitor("heap").output.toString());
}

/** The bytes of an image's heap that are free when its app starts. */
export async function freeHeapOf(firmware: Firmware): Promise<number> {
  const entry = await cached("heap-use", firmware.runtimeKey, async (folder) => {
    const bytes = await measureRuntime(folder, firmware.app !== undefined);
    await writeFile(join(folder, "bytes"), String(bytes));
  });
  const used = Number(await readFile(join(entry, "bytes"), "utf8"));
  return Math.max(0, firmware.heapBytes - firmware.topLevelBytes - used);
}
