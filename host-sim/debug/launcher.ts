import { InputError } from "../../hal/node/input-error.js";
import type { Computer } from "../platforms/computer.js";
import { systemErrorCode } from "../host/root.js";
import { loadProgram, type Program, reloadIfChanged } from "../../tools/formats/program.js";

/** What gdb's `run` asks for. An empty part stands for the one that the machine started with. */
export interface Launch {
  readonly program: string;
  readonly args: readonly string[];
  readonly folder: string;
}

export const DEFAULT_LAUNCH: Launch = { program: "", args: [], folder: "" };

/** Prepares the computer to start a program at its next reset. */
export class Launcher {
  readonly #firstArgs: readonly string[];
  #ownProgram: Program | undefined;
  readonly #computer: Computer;

  constructor(computer: Computer) {
    this.#computer = computer;
    this.#firstArgs = computer.args;
    this.#ownProgram = computer.program;
  }

  /** Picks up a program that was built again. If it cannot, it changes nothing and says why. */
  prepare({ program, args, folder }: Launch): string | undefined {
    const computer = this.#computer;
    if (computer.history.isReplay) {
      const isSame = program === "" && args.length === 0;
      return isSame ? undefined : "a recording has its own program and arguments; give `run` none";
    }
    let looksFor = folder;
    try {
      const root = computer.root.from(folder);
      looksFor = program;
      const chosen = program === "" ? this.#refreshOwn() : loadProgram(root.locateFile(program));
      computer.install(chosen, args.length > 0 ? args : this.#firstArgs);
      computer.fileSystem.root = root;
    } catch (error) {
      if (error instanceof InputError) return error.message;
      return `cannot use ${looksFor} within --root (${systemErrorCode(error)}); check the path`;
    }
  }

  #refreshOwn(): Program | undefined {
    return (this.#ownProgram &&= reloadIfChanged(this.#ownProgram));
  }
}
