import type { Program } from "../../../tools/formats/program.js";
import { INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";
import type { Core } from "../../machine/core.js";
import { Halt } from "../../machine/fault.js";
import type { Machine } from "../../machine/machine.js";
import { isSdkProgram } from "./sdk-program.js";

const SYS_EXIT_EXTENDED = 0x20;
const STOPPED_BY_RUN_TIME_ERROR = 0x20023;
const STOPPED_BY_EXIT = 0x20026;
/** These end in `_exit(1)`, which would not tell where they were called. */
const FAILURES = ["abort", "panic", "__assert_func"];
/** Time for USB's interrupts to send the text that the program has left in its buffers. */
const LAST_WORDS_TIME = INSTRUCTIONS_PER_SECOND / 50;

/** pico-sdk's `_exit` only stops at a breakpoint instruction. This makes it end the program. */
export class SdkExit {
  readonly #machine: Machine;
  #address: number | undefined;
  #failures: readonly number[] = [];
  #hasFailed = false;
  #endsAt: number | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
    const inner = machine.probe;
    machine.probe = {
      interpret: (core, count) => {
        this.#hasFailed ||= this.#failures.includes(core.address);
        return core.address === this.#address ? this.#exit(core) : inner.interpret(core, count);
      },
      prepare: (instruction) => {
        const { address } = instruction;
        const isWatched = address === this.#address || this.#failures.includes(address);
        return !isWatched && inner.prepare(instruction);
      },
    };
  }

  /** Call this at each start of a program. */
  watch(program: Program | undefined): void {
    const symbols = isSdkProgram(program) ? program?.symbols : undefined;
    this.#address = symbols?.find("_exit")?.address;
    this.#failures = FAILURES.flatMap((name) => symbols?.find(name)?.address ?? []);
    this.#hasFailed = false;
    this.#endsAt = undefined;
  }

  #exit(core: Core): number {
    const { clock, memory, hooks } = this.#machine;
    this.#endsAt ??= clock.now + LAST_WORDS_TIME;
    if (clock.now < this.#endsAt) {
      clock.left = 0;
      return core.address;
    }
    const block = (core.stackPointer - 8) >>> 0;
    const reason = this.#hasFailed ? STOPPED_BY_RUN_TIME_ERROR : STOPPED_BY_EXIT;
    const words = Uint32Array.of(reason, core.readRegister("r0"));
    memory.write(block, new Uint8Array(words.buffer));
    hooks.semihost(SYS_EXIT_EXTENDED, block);
    throw new Halt({ reason: "exit" });
  }
}
