// What `AppBoard` loads when it is first used: the builder and the Pico's emulator are slow to load,
// and a test of a C program needs neither.

import { writeFile } from "node:fs/promises";
import type { Line } from "../../hal/node/line.js";
import { openTcp } from "../../hal/node/socket-line.js";
import { servePico } from "../platforms/pico/serve-pico.js";
import type { VirtualPico } from "../platforms/pico/virtual-pico.js";
import type { AppImage } from "./app-images.js";

export { SUPPLY_VOLTS } from "../platforms/pico/wiring.js";
export { AppDevices, checkPin } from "./app-devices.js";
export { imageOfApp } from "./app-images.js";
export { AppRunner } from "./app-runner.js";

/** Serves a Pico on a line until its first client leaves. */
export async function handToDebugger(
  pico: VirtualPico,
  image: AppImage,
  given?: Line,
): Promise<void> {
  await writeFile(image.symbolsPath, image.firmware.app!.symbols);
  const line = given ?? (await openTcp());
  if (!given) console.error(`The app waits for a debugger. In gdb: target remote ${line.address}`);
  const listen = line.listen.bind(line);
  line.listen = (listener) => listen({ ...listener, onHangup: () => void line.close() });
  pico.port.close();
  await servePico(pico, line, () => {}).finally(() => line.close());
}
