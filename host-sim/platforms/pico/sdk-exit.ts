import type { Program } from "../../../tools/formats/program.js";
import { INSTRUCTIONS_PER_SECOND } from "../../machine/clock.js";
import type { Core } from "../../machine/core.js";
import { Halt } from "../../machine/fault.js";
import type { Machine } from "../../machine/machine.js";
import { isSdkProgram } from "./sdk-program.js";

const SYS_EXIT_EXTENDED = 0x20;
const STOPPED_BY_EXIT = 0x20026;
/** Time for USB's interrupts to send the text that the program has left in its buffers. */
const LAST_WORDS_TIME = INSTRUCTIONS_PER_SECOND / 50;

/** pico-sdk's `_exit` only stops at a breakpoint instruction. This makes it end the program. */
export class SdkExit {
  readonly #machine: Machine;
  #address: number | undefined;
  #endsAt: number | undefined;

  constructor(machine: Machine) {
    this.#machine = machine;
    const inner = machine.probe;
    machine.probe = {
      interpret: (core, count) =>
        core.address === this.#address ? this.#exit(core) : inner.interpret(core, count),
      prepare: (instruction) => instruction.address !== this.#address && inner.prepare(instruction),
    };
  }

  /** Call this at each start of a program. */
  watch(program: Program | undefined): void {
    const symbol = isSdkProgram(program) ? program?.symbols.find("_exit") : undefined;
    this.#address = symbol && symbol.address & ~1;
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
    const words = Uint32Array.of(STOPPED_BY_EXIT, core.readRegister("r0"));
    memory.write(block, new Uint8Array(words.buffer));
    hooks.semihost(SYS_EXIT_EXTENDED, block);
    throw new Halt({ reason: "exit" });
  }
}
