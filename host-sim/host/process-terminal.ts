import { existsSync, fstatSync, readFileSync, readSync } from "node:fs";
import { isatty } from "node:tty";
import type { Channel, Terminal } from "./console.js";
import type { InputQueue } from "./input-queue.js";

const [STDIN, STDOUT, STDERR] = [0, 1, 2];
const NEWLINE = 0x0a;
const PROCESS_STATUS = "/proc/self/stat";
const CHUNK_SIZE = 64 * 1024;

/** Which of this process's streams the guest may have. Without stdout, it writes to stderr. */
export interface GuestStreams {
  readonly stdin: boolean;
  readonly stdout: boolean;
}

/** Joins the guest's console to this process. Stdin is not touched until the guest wants input. */
export class ProcessTerminal implements Terminal {
  #listening = false;
  #ended = false;
  /** Whether the last byte has left a line open: on stderr, and on either stream. */
  readonly #isMidLine = { stderr: false, either: false };
  readonly #streams: GuestStreams;

  constructor(streams: GuestStreams) {
    this.#streams = streams;
  }

  write(channel: Channel, bytes: Uint8Array): void {
    const stream = this.#streamOf(channel);
    stream.write(bytes);
    this.#isMidLine.either = bytes.at(-1) !== NEWLINE;
    if (stream.fd === STDERR) this.#isMidLine.stderr = this.#isMidLine.either;
  }

  endLine(): void {
    const [stdout, stderr] = [fstatSync(STDOUT), fstatSync(STDERR)];
    const areJoined = stdout.dev === stderr.dev && stdout.ino === stderr.ino;
    if (this.#isMidLine[areJoined ? "either" : "stderr"]) this.write("stderr", Buffer.of(NEWLINE));
  }

  isInteractive(stream: Channel | "stdin"): boolean {
    return isatty(stream === "stdin" ? STDIN : this.#streamOf(stream).fd);
  }

  requestInput(stdin: InputQueue): void {
    if (!this.#streams.stdin) return;
    if (this.#ended) stdin.end();
    else if (this.#listening) process.stdin.resume();
    // A file is read at once, so that a run on it repeats exactly.
    else if (fstatSync(STDIN).isFile()) readChunk(stdin);
    else if (!isInBackground()) this.#listen(stdin);
  }

  /** Lets the process end although stdin is still open. */
  close(): void {
    if (this.#listening) process.stdin.destroy();
  }

  /** The other UARTs go to stderr, so that stdout is what `qemu-system-arm -nographic` prints. */
  #streamOf(channel: Channel): NodeJS.WriteStream & { fd: number } {
    const isStdout = this.#streams.stdout && (channel === "stdout" || channel === "uart0");
    return isStdout ? process.stdout : process.stderr;
  }

  #listen(stdin: InputQueue): void {
    this.#listening = true;
    const end = (): void => {
      this.#ended = true;
      stdin.end();
    };
    process.stdin.on("end", end).on("error", end);
    process.stdin.on("data", (bytes: Buffer) => {
      process.stdin.pause();
      stdin.feed(bytes);
    });
  }
}

/** After `serve &`, to read the terminal would suspend this process. Only Linux tells. */
function isInBackground(): boolean {
  if (!isatty(STDIN) || !existsSync(PROCESS_STATUS)) return false;
  const status = readFileSync(PROCESS_STATUS, "latin1");
  const [, , group, , terminal, foreground] = status.slice(status.lastIndexOf(")") + 2).split(" ");
  return terminal !== "0" && group !== foreground;
}

function readChunk(stdin: InputQueue): void {
  const chunk = Buffer.allocUnsafe(CHUNK_SIZE);
  const count = readSync(STDIN, chunk);
  if (count > 0) stdin.feed(chunk.subarray(0, count));
  else stdin.end();
}
