import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "../../../hal/node/input-error.js";
import type { Line } from "../../../hal/node/line.js";
import { isElf, readElf } from "../../../tools/formats/elf.js";
import { BoardFailure } from "../board-failure.js";

const QEMU = "qemu-system-arm";
const QEMU_FLAGS = [
  ...["-machine", "mps2-an385", "-display", "none", "-monitor", "none", "-nic", "none"],
  ...["-chardev", "stdio,id=line,signal=off", "-serial", "chardev:line"],
];
const CHUNK_SIZE = 4096;

/** Refuses a file that the board could not start. */
export function checkMps2Image(image: Uint8Array, name: string): void {
  const remedy = "Build one with 'xs-gdbstub firmware mps2'.";
  if (!isElf(image)) throw new InputError(`${name} is not an ELF image. ${remedy}`);
  const { cpu, segments } = readElf(image, name);
  if (!cpu?.cortexM || !segments.some(({ address }) => address === 0)) {
    throw new InputError(`${name} has no Cortex-M vector table at address 0. ${remedy}`);
  }
}

/** Passes bytes both ways, and holds each side back while the other has no room. */
function bridge({ stdin, stdout }: ChildProcessWithoutNullStreams, line: Line): void {
  function toBoard(): void {
    while (!stdin.writableNeedDrain) {
      const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
      const count = line.read(chunk, 0, chunk.length);
      if (count === 0) return;
      stdin.write(chunk.subarray(0, count));
    }
  }

  let unsent: Buffer = Buffer.alloc(0);
  function toClient(): void {
    do {
      if (unsent.length === 0) unsent = stdout.read() ?? unsent;
      if (unsent.length === 0) return;
      unsent = unsent.subarray(line.write(unsent, 0, unsent.length));
    } while (unsent.length === 0);
  }

  // A failed write means that QEMU has ended, which is reported when it exits.
  stdin.on("drain", toBoard).on("error", () => {});
  stdout.on("readable", toClient);
  line.listen({ onReadable: toBoard, onWritable: toClient, onHangup: toClient, onQuiet() {} });
}

/** Runs an image on QEMU's mps2-an385, with UART0 joined to `line`, until the line closes. */
export async function serveMps2(image: Uint8Array, line: Line, onReady: () => void): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "xs-gdbstub-"));
  try {
    await writeFile(join(folder, "image.elf"), image);
    const qemu = spawn(QEMU, [...QEMU_FLAGS, "-kernel", "image.elf"], { cwd: folder });
    await once(qemu, "spawn").catch(() => {
      throw new InputError(`the mps2 board runs on ${QEMU}, which was not found. Install QEMU.`);
    });
    let complaints = "";
    qemu.stderr.setEncoding("utf8").on("data", (text: string) => (complaints += text));
    const exited = once(qemu, "exit");
    process.once("exit", () => qemu.kill());
    void line.closed.then(() => qemu.kill());
    bridge(qemu, line);
    onReady();
    const [code, signal] = await exited;
    qemu.stdout.destroy();
    // Ctrl-C at a terminal reaches QEMU too.
    if (code === 0 || signal === "SIGTERM" || signal === "SIGINT") return;
    const reason = complaints.split("\n").find((text) => text && !text.includes("warning:"));
    throw new BoardFailure(`QEMU stopped: ${reason ?? signal ?? `status ${code}`}.`);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
