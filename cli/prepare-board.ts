// Gets an app's image onto a real Pico, for `run --serial` and `debug --serial`.

import { setTimeout as sleep } from "node:timers/promises";
import { RAM_START } from "../hal/boards/pico/memory-map.js";
import { InputError } from "../hal/node/input-error.js";
import { DEFAULT_BAUD, usableDevice } from "../hal/node/serial-line.js";
import { AppAddress } from "../src/targets/app/engine.js";
import { BoardError, StubClient } from "../tools/board/stub-client.js";
import type { Firmware } from "../tools/firmware/firmware.js";
import { type FlashHost, flashPico } from "../tools/flashing/flash.js";
import type { AppFlags } from "./app-flags.js";

/** Without `programRam`, an image that keeps any amount for a native program will do. */
type BoardFlags = AppFlags & { readonly baud?: number };

const POLL_MS = 100;
const MOST_POLLS = 30;

/** Restarts the board's app if it is this very build, which spares flashing it. */
async function restartIfSame(
  device: string,
  { baud = DEFAULT_BAUD, programRam }: BoardFlags,
  firmware: Firmware,
): Promise<boolean> {
  const client = new StubClient(device, baud);
  await client.open();
  try {
    await client.attach();
    const buildId = (await client.readMemory(AppAddress.BuildId, 4)).readUInt32LE();
    if (buildId !== firmware.app!.buildId) return false;
    if (programRam !== undefined) {
      const ram = (await client.writableRanges()).find(({ start }) => start === RAM_START);
      if ((ram?.size ?? 0) !== programRam) return false;
    }
    await client.monitor("reset");
    return true;
  } catch (error) {
    if (error instanceof BoardError) return false;
    throw error;
  } finally {
    await client.close();
  }
}

/** Linux lists a new port before udev has made its device usable. */
async function awaitDevice(port: string): Promise<void> {
  for (let polls = 1; ; polls++) {
    try {
      return void usableDevice(port);
    } catch (error) {
      if (polls === MOST_POLLS) throw error;
    }
    await sleep(POLL_MS);
  }
}

/** Resolves to the port of the Pico, once that holds the image. */
export async function prepareBoard(
  device: string,
  flags: BoardFlags,
  firmware: Firmware,
  host?: FlashHost,
): Promise<string> {
  if (await restartIfSame(device, flags, firmware)) return device;
  const image = { bytes: firmware.image, name: "the app's image" };
  const port = await flashPico(image, { serial: device, onProgress: console.error }, host);
  if (port === undefined) {
    throw new InputError(
      "the Pico has the image, but its port has not come back. Run this again once it has.",
    );
  }
  await awaitDevice(port);
  return port;
}
