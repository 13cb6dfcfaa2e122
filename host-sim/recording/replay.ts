import { InputError } from "../../hal/node/input-error.js";
import { MalformedData } from "../../tools/formats/byte-cursor.js";
import { readProgram } from "../../tools/formats/program.js";
import type { Sampler } from "../history/observers.js";
import { ReverseSearch } from "../history/reverse-search.js";
import type { Terminal } from "../host/console.js";
import { findPlatform } from "../platforms/choose-cpu.js";
import { Computer } from "../platforms/computer.js";
import type { Description } from "./description.js";
import { mapRecordedDevices } from "./recorded-devices.js";
import { damaged, type Recording } from "./recording.js";
import { hashState } from "./state-hash.js";

export interface ReplayOptions {
  readonly terminal: Terminal;
  /** The bytes that checkpoints may take. */
  readonly history?: number;
  /** Is told often how many instructions have been replayed. */
  readonly onProgress?: (time: number) => void;
}

/** Compares the machine with the recorded hashes as it passes their times. */
class Verifier implements Sampler {
  /** The last time at which the two agreed. */
  agreedAt = 0;
  #next = 0;

  constructor(
    readonly computer: Computer,
    readonly description: Description,
  ) {}

  get nextTime(): number {
    return this.description.hashes[this.#next]?.time ?? Infinity;
  }

  sample(): void {
    this.check(this.description.hashes[this.#next++].hash);
  }

  check(hash: string): void {
    if (hashState(this.computer, this.description.registers) !== hash) {
      throw new Error("its registers or memory differ");
    }
    this.agreedAt = this.computer.history.now;
  }
}

/** Text from a file must not be able to break a line or drive the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, "?");
}

/** `--strict` is left off: it never changes a run's course, and may one day check more. */
function rebuild({ path, description, program }: Recording, options: ReplayOptions): Computer {
  const { cpu, cores, memory, loadAddress, entry, vectorTable } = description;
  const { commandLine, heapStart, stackTop } = description;
  const { terminal, history } = options;
  try {
    const name = description.program.replace(/[\p{Cc}/\\]/gu, "_").slice(0, 255);
    // Where a program starts is partly a guess, which a later release may make otherwise.
    const machine = { ...findPlatform(description.machine), findVectorTable: () => vectorTable };
    const computer = new Computer({
      program: { ...readProgram(program, name, loadAddress), entry },
      ...{ machine, cpu, cores, memory, terminal, history, root: null },
    });
    computer.semihosting.process = { commandLine, heapStart, stackTop };
    mapRecordedDevices(computer, description.devices);
    return computer;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const problem = error.message.split(";")[0];
    throw new InputError(
      `${path} needs a machine that this release cannot build (${problem}); ` +
        `open it with xs-gdbstub ${description.writer}, which made it`,
    );
  }
}

/** Runs a recording to its last instruction, on a computer that can reach no file and no device. */
export function replay(recording: Recording, options: ReplayOptions): Computer {
  const { path, description, run } = recording;
  const computer = rebuild(recording, options);
  const { history } = computer;
  const verifier = new Verifier(computer, description);
  history.samplers.push(verifier);
  try {
    history.replay(run);
    const job = new ReverseSearch(history, () => false).seek(run.end);
    while (!job.next().done) options.onProgress?.(history.now);
    if (description.finalHash) verifier.check(description.finalHash);
    return computer;
  } catch (cause) {
    if (cause instanceof MalformedData) throw damaged(path, cause.message);
    // An answer or an edit that does not fit can fail in any part of the machine.
    throw new InputError(
      `the replay of ${path} diverges from the recorded run between instructions ` +
        `${verifier.agreedAt} and ${history.now}; open it with xs-gdbstub ${description.writer}, ` +
        "which made it",
      { cause },
    );
  }
}
