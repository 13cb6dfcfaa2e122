import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileError } from "./file-error.js";
import { InputError } from "./input-error.js";
import type { Line } from "./line.js";
import { StreamLine } from "./stream-line.js";
import type { PtyStream } from "./pty-stream.js";

interface PtyPair {
  readonly master: number;
  readonly slave: number;
  /** The slave's path. */
  readonly pty: string;
}

const PTY_PATH = /^\/dev\/(pts\/|ttys)\d+$/;

function createPair(): PtyPair {
  if (process.platform === "win32") {
    throw new InputError("Windows has no pseudo-terminals. Listen on a TCP port instead.");
  }
  let pair: PtyPair;
  try {
    // The package's own `open` wraps both ends in streams that read, decode and block.
    const { requireBinary } = createRequire(import.meta.url)("@lydell/node-pty/requireBinary.js");
    pair = requireBinary("pty.node").open(80, 24);
  } catch (error) {
    const [cause] = (error as Error).message.split("\n");
    throw new InputError(`cannot create a pseudo-terminal (${cause}). Listen on TCP instead.`);
  }
  execFileSync("stty", ["raw", "-echo"], { stdio: [pair.slave, "ignore", "ignore"] });
  return pair;
}

function openSlave(device: string): number {
  return fs.openSync(device, fs.constants.O_RDWR | fs.constants.O_NOCTTY | fs.constants.O_NONBLOCK);
}

function linkTarget(link: string): string | undefined {
  const isLink = fs.lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? fs.readlinkSync(link) : undefined;
}

/** Replaces a link that an earlier run left behind, and nothing else. */
function createLink(link: string, device: string): void {
  try {
    if (PTY_PATH.test(linkTarget(link) ?? "")) fs.unlinkSync(link);
    fs.symlinkSync(device, link);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST")
      throw fileError(error, `create ${link}`);
    throw new InputError(`cannot create ${link}: a file has that name. Choose another path.`);
  }
}

/**
 * Creates a pseudo-terminal, which a debugger opens as it would a serial port, and a symbolic
 * `link` to it that `close` removes. Not on Windows.
 */
export async function openPty(link?: string): Promise<Line> {
  const { master, slave, pty: device } = createPair();
  const { discardInput, PtyStream } = await import("./pty-stream.js");
  const address = link === undefined ? device : resolve(link);
  // A master with no slave open reports a hang-up without end. So the slave is held open between
  // clients, and closed at a client's first byte, so that the master can tell when that client leaves.
  let heldSlave: number | undefined = openSlave(device);
  fs.closeSync(slave);
  let stream: PtyStream | undefined;

  function closeHeldSlave(): void {
    if (heldSlave !== undefined) fs.closeSync(heldSlave);
    heldSlave = undefined;
  }

  const line = new StreamLine(address, false, () => {
    stream?.destroy();
    closeHeldSlave();
    fs.closeSync(master);
    if (address !== device && linkTarget(address) === device) fs.unlinkSync(address);
  });

  function awaitClient(): void {
    stream?.destroy();
    heldSlave ??= openSlave(device);
    discardInput(heldSlave);
    stream = new PtyStream(master);
    line.attach(stream.once("data", closeHeldSlave), stream, awaitClient);
  }

  try {
    if (link !== undefined) createLink(link, device);
  } catch (error) {
    await line.close();
    throw error;
  }
  awaitClient();
  return line;
}
