import { fileIo } from "../../src/ext/file-io.js";
import { Address } from "../../src/stub/address.js";
import type { Computer } from "../platforms/computer.js";

const LONGEST_READ = 1024;
const GDB_STDIN = 0;

/** Reads the program's stdin from gdb's terminal, where gdb has taken this process's own. */
export class DebuggerInput {
  readonly extension = fileIo({
    finished: (result, _errno, interrupted) => this.#finish(result, interrupted),
  });
  #received: Uint8Array[] | undefined;
  readonly #computer: Computer;
  readonly #interrupt: () => void;

  constructor(computer: Computer, interrupt: () => void) {
    this.#computer = computer;
    this.#interrupt = interrupt;
  }

  /** gdb will only write to RAM, so it is given some, and `intercept` keeps it from changing. */
  request(): void {
    const ram = this.#computer.regions.find((region) => region.kind === "ram");
    if (!ram || !this.extension.available) return;
    this.#received = [];
    const call = this.extension.request("read").number(GDB_STDIN).pointer(new Address(ram.start));
    call.number(Math.min(ram.size, LONGEST_READ)).send();
  }

  /** Takes a write of the debugger's if it is the answer to `request`. */
  intercept(bytes: Uint8Array): boolean {
    this.#received?.push(bytes);
    return this.#received !== undefined;
  }

  #finish(result: number, interrupted: boolean): void {
    const { stdin } = this.#computer.console;
    const bytes = Buffer.concat(this.#received ?? []);
    this.#received = undefined;
    if (result > 0) stdin.feed(bytes);
    else if (!interrupted) stdin.end();
    if (interrupted) this.#interrupt();
  }
}
