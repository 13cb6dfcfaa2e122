import type { ByteView } from "../../src/bytes/byte-view.js";
import { agentExpressions } from "../../src/ext/agent/agent-expressions.js";
import { consoleOutput } from "../../src/ext/console-output.js";
import { type Tracepoints, tracepoints } from "../../src/ext/tracepoints/tracepoints.js";
import { Address } from "../../src/stub/address.js";
import type { Extension } from "../../src/stub/extension.js";
import type { Core } from "../machine/core.js";
import type { GuestConsole } from "../host/console.js";
import type { Executor } from "./executor.js";
import { bytesOf } from "./target.js";

const CONSOLE_CAPACITY = 16 << 10;
/** Room for what one breakpoint's commands may print. */
const CONSOLE_RESERVE = 4 << 10;
const SCRIPT_TABLES = { capacity: 256, bytecodeCapacity: 64 << 10 };
const TRACE_BUFFER_SIZE = 4 << 20;
const BREAKPOINT_KINDS = ["software", "hardware"] as const;

/** What runs at a breakpoint with no trip to the debugger: conditions, dprintf and tracepoints. */
export class BreakpointActions {
  readonly #console = consoleOutput({
    capacity: CONSOLE_CAPACITY,
    onDrain: () => this.#console.room >= CONSOLE_RESERVE && this.#executor.wake(),
  });
  readonly #agent = agentExpressions({ ...SCRIPT_TABLES, print: (text) => this.#print(text) });
  readonly #tracepoints: Tracepoints;
  readonly #address = new Address();
  #stoppedAt = -1;
  readonly #executor: Executor;
  readonly #guestConsole: GuestConsole;

  constructor(executor: Executor, guestConsole: GuestConsole) {
    this.#executor = executor;
    this.#guestConsole = guestConsole;
    const options = { ...SCRIPT_TABLES, bufferSize: TRACE_BUFFER_SIZE };
    this.#tracepoints = tracepoints(executor.traps.target("trace"), options);
  }

  get extensions(): Extension[] {
    return [this.#console, this.#agent, this.#tracepoints];
  }

  /** Whether a core stops where it is. Only a `live` one prints and collects. */
  stops(core: Core, live: boolean): boolean {
    const { traps } = this.#executor;
    const { pc, index } = core;
    const address = this.#address.set(pc);
    const { now } = core.clock;
    if (live && now !== this.#stoppedAt && traps.has("trace", pc)) {
      this.#tracepoints.hit(address, index + 1);
    }
    const ask = live ? this.#agent.shouldStop : this.#agent.wouldStop;
    const stops =
      traps.has("written", pc) ||
      BREAKPOINT_KINDS.some((kind) => traps.has(kind, pc) && ask(kind, address, index + 1));
    if (stops && live) this.#stoppedAt = now;
    return stops;
  }

  /** A run that starts where the last one stopped reaches that trap again, and collects nothing. */
  resumeAt(time: number): void {
    if (time !== this.#stoppedAt) this.#stoppedAt = -1;
  }

  /** Shows a line in a debugger that is waiting for a stop. */
  notify(line: string): void {
    if (this.#console.flowing) this.#console.write(`${line}\n`);
  }

  /** The machine waits for a slow debugger. In non-stop mode the protocol cannot carry text. */
  #print(text: ByteView): void {
    if (!this.#console.flowing) return this.#guestConsole.write("stderr", bytesOf(text));
    this.#console.write(text);
    if (this.#console.room < CONSOLE_RESERVE) this.#executor.sleep();
  }
}
