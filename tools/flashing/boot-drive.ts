// The USB drive that a Pico shows when it is plugged in with BOOTSEL held.
import { existsSync } from "node:fs";
import { open, readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { fileError } from "../../hal/node/file-error.js";
import { InputError } from "../../hal/node/input-error.js";

const PICO_BOARD_ID = "RPI-RP2";
const LINUX_DEVICE = `/dev/disk/by-label/${PICO_BOARD_ID}`;
export const HOLD_BOOTSEL = "Hold its BOOTSEL button while you plug it in";

/** Where to look. `root` stands in front of every path, and is empty but in tests. */
export interface Host {
  readonly platform: NodeJS.Platform;
  readonly root: string;
}

async function mountedDrives({ platform, root }: Host): Promise<string[]> {
  if (platform === "win32") return [..."DEFGHIJKLMNOPQRSTUVWXYZ"].map((letter) => `${letter}:/`);
  if (platform === "darwin") {
    const names = await readdir(`${root}/Volumes`).catch(() => []);
    return names.map((name) => `/Volumes/${name}`);
  }
  const table = await readFile(`${root}/proc/mounts`, "utf8").catch(() => "");
  // Only kinds that can be FAT, because a look at a dead network mount would hang.
  return [...table.matchAll(/^\S+ (\S+) (?:vfat|msdos|fuseblk|drvfs) /gm)].map(([, path]) =>
    path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(parseInt(octal, 8))),
  );
}

async function boardIdOf(drive: string): Promise<string | undefined> {
  const info = await readFile(join(drive, "INFO_UF2.TXT"), "utf8").catch(() => "");
  return /^Board-ID: *(\S+)/m.exec(info)?.[1];
}

export async function isPicoDrive(drive: string): Promise<boolean> {
  return (await boardIdOf(drive)) === PICO_BOARD_ID;
}

/** The drives of the Picos that are in BOOTSEL mode. */
export async function listPicoDrives(host: Host): Promise<string[]> {
  const drives = (await mountedDrives(host)).map((drive) => host.root + drive);
  const arePicos = await Promise.all(drives.map(isPicoDrive));
  return drives.filter((_, index) => arePicos[index]);
}

/** What to say if Linux sees a Pico's drive, which a system with no desktop does not mount. */
export function mountAdvice({ platform, root }: Host): string | undefined {
  if (platform !== "linux" || !existsSync(root + LINUX_DEVICE)) return undefined;
  return `the Pico's drive is not mounted. Run: udisksctl mount -b ${LINUX_DEVICE}`;
}

/** Refuses a folder that is not a Pico's drive. */
export async function checkDrive(drive: string): Promise<void> {
  const id = await boardIdOf(drive);
  if (id === undefined) {
    throw new InputError(`${drive} is no Pico's drive: it has no INFO_UF2.TXT. ${HOLD_BOOTSEL}.`);
  }
  if (id !== PICO_BOARD_ID) {
    throw new InputError(`${drive} belongs to another board (${id}). Use a Pico with an RP2040.`);
  }
}

/** The drive of the one Pico that is in BOOTSEL mode. */
export async function findDrive(host: Host): Promise<string> {
  const picos = await listPicoDrives(host);
  if (picos.length === 1) return picos[0];
  if (picos.length > 1) {
    throw new InputError(`found several Picos: ${picos.join(", ")}. Choose one with --drive.`);
  }
  const advice = mountAdvice(host);
  if (advice) throw new InputError(advice);
  for (const drive of await mountedDrives(host)) {
    if ((await boardIdOf(host.root + drive)) !== undefined) await checkDrive(host.root + drive);
  }
  throw new InputError(`found no Pico in BOOTSEL mode. ${HOLD_BOOTSEL}, or give --drive.`);
}

/** Writes an image to the drive, and waits until it has left the computer's cache. */
export async function copyToDrive(image: Uint8Array, drive: string): Promise<void> {
  let file;
  try {
    file = await open(join(drive, "firmware.uf2"), "w");
    await file.writeFile(image);
    // The Pico restarts on the last block, often before the file's directory entry is written.
    await file.sync().catch((error: NodeJS.ErrnoException) => {
      if (error.code === "ENOSPC") throw error;
    });
  } catch (error) {
    throw fileError(error, `write to ${drive}`);
  } finally {
    await file?.close().catch(() => {});
  }
}
