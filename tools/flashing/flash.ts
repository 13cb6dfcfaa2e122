import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../hal/node/input-error.js";
import { openSerial } from "../../hal/node/serial-line.js";
import { readPicoImage } from "../formats/pico-image.js";
import * as drives from "./boot-drive.js";
import { findPort, hasOurFirmware, listPorts, OUR_NAME, type PortInfo } from "./ports.js";

/** As in usb-control.c. */
const BOOT_LOADER_BAUD = 1200;
const POLL_MS = 100;
const POLLS_BEFORE_ADVICE = 30;

/** The computer that the board is plugged into. Tests give one of their own. */
export interface FlashHost extends drives.Host {
  listPorts(): Promise<PortInfo[]>;
  /** Opens the port at 1,200 baud and closes it. */
  requestBootLoader(device: string): Promise<void>;
  /** How long a drive or a port may take to appear. */
  readonly timeoutMs: number;
}

export interface FlashOptions {
  /** The running board to restart into its boot loader. */
  readonly serial?: string;
  readonly drive?: string;
  readonly onProgress: (line: string) => void;
}

const THIS_COMPUTER: FlashHost = {
  platform: process.platform,
  root: "",
  listPorts,
  requestBootLoader: async (device) => (await openSerial(device, BOOT_LOADER_BAUD)).close(),
  timeoutMs: 15_000,
};

async function poll<T>(
  host: FlashHost,
  look: () => Promise<T | undefined>,
): Promise<T | undefined> {
  const deadline = performance.now() + host.timeoutMs;
  for (;;) {
    const found = await look();
    if (found !== undefined || performance.now() > deadline) return found;
    await sleep(POLL_MS);
  }
}

/** The running board that the user must mean. One that is in BOOTSEL mode already goes first. */
async function onlyRunningBoard(host: FlashHost): Promise<string | undefined> {
  if ((await drives.listPicoDrives(host)).length > 0 || drives.mountAdvice(host)) return undefined;
  const ports = (await host.listPorts()).filter((port) => hasOurFirmware(port) !== "no");
  if (ports.length === 0) return undefined;
  if (ports.length === 1 && hasOurFirmware(ports[0]) === "yes") return ports[0].path;
  const found = ports.length > 1 ? "several boards" : "a Pico that may have other firmware";
  const paths = ports.map(({ path }) => path).join(", ");
  throw new InputError(`found ${found}: ${paths}. Say which to flash with --serial.`);
}

/** Restarts a running board, and resolves to the drive that it comes back as. */
async function restartAsDrive(
  device: string,
  { drive, onProgress }: FlashOptions,
  host: FlashHost,
): Promise<string> {
  const others = await drives.listPicoDrives(host);
  await host.requestBootLoader(device);
  onProgress(`Restarting ${device} into its boot loader`);
  let advice: string | undefined;
  let timesUnmounted = 0;
  const found = await poll(host, async () => {
    if (drive !== undefined && (await drives.isPicoDrive(drive))) return drive;
    const fresh = (await drives.listPicoDrives(host)).find((each) => !others.includes(each));
    advice = fresh === undefined && others.length === 0 ? drives.mountAdvice(host) : undefined;
    if (advice) timesUnmounted++;
    // A desktop mounts it within a moment. Without one, the user can do so while this waits.
    if (advice && timesUnmounted === POLLS_BEFORE_ADVICE) onProgress(`Waiting, since ${advice}`);
    return drive === undefined ? fresh : undefined;
  });
  if (found !== undefined) return found;
  throw new InputError(
    advice ??
      `${device} did not come back as ${drive ?? "a drive"}. Only a Pico's own USB port can restart it, and not with every firmware. ${drives.HOLD_BOOTSEL}.`,
  );
}

/**
 * Copies a UF2 to a Pico, which is restarted into its boot loader if need be. Resolves to the port
 * that our firmware then comes up on, if the image is ours and the port appears.
 */
export async function flashPico(
  { bytes, name }: { bytes: Uint8Array; name: string },
  options: FlashOptions,
  host: FlashHost = THIS_COMPUTER,
): Promise<string | undefined> {
  const { onProgress } = options;
  const isOurs = Buffer.from(readPicoImage(bytes, name)).includes(Buffer.from(OUR_NAME, "utf16le"));
  const device =
    options.serial ?? (options.drive === undefined ? await onlyRunningBoard(host) : undefined);
  const ports = await host.listPorts();
  const restarted = device === undefined ? undefined : await findPort(device, ports);
  const drive =
    device === undefined
      ? (options.drive ?? (await drives.findDrive(host)))
      : await restartAsDrive(device, options, host);
  await drives.checkDrive(drive);
  await drives.copyToDrive(bytes, drive);
  onProgress(`Copied ${name} to ${drive}. The Pico restarts.`);
  if (!isOurs) return undefined;

  const others = ports.filter((port) => port !== restarted).map(({ path }) => path);
  const port = await poll(host, async () =>
    (await host.listPorts()).find(
      (each) => hasOurFirmware(each) !== "no" && !others.includes(each.path),
    ),
  );
  if (!port) onProgress("Its serial port has not appeared. See 'xs-gdbstub ports'.");
  return port?.path;
}
