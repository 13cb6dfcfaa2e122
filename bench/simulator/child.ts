import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import type { Readable } from "node:stream";
import { BUILD } from "./programs.js";

const TIMEOUT_MS = 180_000;

/** The text of some streams, which can be awaited piece by piece. */
export class Output {
  #text = "";
  #ended = false;
  #onChange = (): void => {};

  constructor(...streams: Readable[]) {
    for (const stream of streams) {
      stream.setEncoding("latin1").on("data", (text: string) => {
        this.#text += text;
        this.#onChange();
      });
    }
    streams[0].on("close", () => {
      this.#ended = true;
      this.#onChange();
    });
  }

  /** Resolves to the next match of a pattern, and drops the text up to its end. */
  until(pattern: RegExp): Promise<RegExpExecArray> {
    return new Promise((resolve, reject) => {
      this.#onChange = () => {
        const match = pattern.exec(this.#text);
        if (!match && !this.#ended) return;
        this.#onChange = () => {};
        if (!match)
          return reject(new Error(`No ${pattern} came, but:\n${this.#text.slice(-2000)}`));
        this.#text = this.#text.slice(match.index + match[0].length);
        resolve(match);
      };
      this.#onChange();
    });
  }
}

const running = new Set<Child>();

export class Child {
  readonly output: Output;
  protected readonly process: ChildProcessWithoutNullStreams;

  constructor(command: string, args: readonly string[]) {
    this.process = spawn(command, args, {
      cwd: BUILD,
      timeout: TIMEOUT_MS,
      killSignal: "SIGKILL",
    });
    this.output = new Output(this.process.stdout, this.process.stderr);
    running.add(this);
    this.process.on("close", () => running.delete(this));
  }

  /** The most resident memory that it has had, in MB. */
  get peakMemory(): number {
    const status = readFileSync(`/proc/${this.process.pid}/status`, "utf8");
    return (Number(/VmHWM:\s*(\d+)/.exec(status)![1]) * 1024) / 1e6;
  }

  stop(): Promise<unknown> {
    this.process.kill("SIGKILL");
    return once(this.process, "close");
  }
}

export async function stopChildren(): Promise<void> {
  await Promise.all([...running].map((child) => child.stop()));
}

process.on("exit", () => void stopChildren());
