import { createRequire } from "node:module";
import { basename } from "node:path";
import { InputError } from "../../hal/node/input-error.js";
import type { Program } from "../../tools/formats/program.js";
import type { Edit } from "../history/edits.js";
import type { Listener, Sampler } from "../history/observers.js";
import { CapturingTerminal } from "../host/capturing-terminal.js";
import { writeWhole } from "../host/output-file.js";
import { registerNamesOf } from "../machine/core.js";
import type { Span } from "../memory/span.js";
import type { Computer } from "../platforms/computer.js";
import { CORES, MAX_CHANGES, valueOfEdit } from "./changes.js";
import { MAX_SIZE, MAX_SIZE_TEXT, pack, writeContainer } from "./container.js";
import { type AddedDevice, type Description, LONGEST_LIST, type StateHash } from "./description.js";
import { type EventValue, EventWriter } from "./events.js";
import { readRecording } from "./recording.js";
import { replay } from "./replay.js";
import { hashState } from "./state-hash.js";

/**
 * Hashes are an eighth of the run apart, so that their number hardly grows with time. Each page that
 * one covers also puts the next further off, which keeps their cost to a percent or two.
 */
const HASH_INTERVAL = { first: 1000, perTime: 1 / 8, perPage: 500_000 };
const LONGEST_REPORT = 1 << 16;

const TOO_LARGE = `the run has more input than a recording holds, which is ${MAX_SIZE_TEXT} when compressed`;
const TOO_MANY_CHANGES = "the run has more changes from outside than a recording holds";
const REWRITTEN = "a debugger has reset the machine or changed its past; save it before debugging";
const BROKEN_OFF =
  "a device threw in the middle of an instruction, and the run since then does not replay; save it before running on";

function replays(file: Buffer, path: string): boolean {
  try {
    replay(readRecording(file, path), { terminal: new CapturingTerminal(), history: 0 });
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** Keeps all that a run gets from outside, from which the run can be repeated anywhere. */
export class Recorder implements Listener, Sampler {
  nextTime = HASH_INTERVAL.first;
  /** What has been kept, or else why no recording can be made. */
  #events: { answers: EventWriter; changes: EventWriter } | string = {
    answers: new EventWriter("ANSW"),
    changes: new EventWriter("EDIT"),
  };
  #cores: number | undefined;
  readonly #devices: AddedDevice[] = [];
  readonly #hashes: StateHash[] = [];
  readonly #registers: readonly string[];
  readonly #computer: Computer;

  /** Make it before the computer runs or is changed. */
  constructor(computer: Computer) {
    const { history, journal, cpu } = computer;
    this.#computer = computer;
    this.#registers = registerNamesOf(cpu);
    history.listener = this;
    history.samplers.push(this);
    journal.onAnswer = (source, value) => this.#add("answers", source, value);
  }

  noteEdit(edit: Edit): void {
    this.#add("changes", edit.kind, valueOfEdit(edit));
  }

  noteCores(cores: number): void {
    if (cores !== this.#cores) this.#add("changes", CORES, cores);
    this.#cores = cores;
  }

  noteRewrite(): void {
    this.#events = REWRITTEN;
  }

  noteDevice({ start, size }: Span): void {
    this.#devices.push({ time: this.#computer.history.end, start, size });
  }

  sample(): void {
    const { history, image } = this.#computer;
    const time = history.now;
    this.#hashes.push({ time, hash: hashState(this.#computer, this.#registers) });
    const { perTime, perPage } = HASH_INTERVAL;
    this.nextTime =
      time + Math.ceil(Math.max(time * perTime, image.writtenPages.size * perPage, 1));
  }

  /** Writes the run so far. `report` says why it ended. */
  save(path: string, report: string): void {
    const events = this.#events;
    const refuse = (problem: string): never => {
      throw new InputError(`cannot record to ${path}: ${problem}`);
    };
    if (typeof events === "string") return refuse(events);
    if (Math.max(this.#devices.length, this.#computer.regions.length) > LONGEST_LIST) {
      refuse(`the machine has over ${LONGEST_LIST} devices or regions`);
    }
    const program = this.#computer.program as Program;
    const pieces = writeContainer([
      pack("DESC", Buffer.from(JSON.stringify(this.#describe(program, report)))),
      pack("PROG", program.file),
      ...events.changes.parts,
      ...events.answers.parts,
    ]);
    if (!pieces) return refuse(`the program and its input are over ${MAX_SIZE_TEXT}`);
    // Whether the instruction was left half done shows only in a replay.
    const isInDoubt = this.#computer.history.brokenOffAt !== undefined;
    if (isInDoubt && !replays(Buffer.concat(pieces), path)) refuse(BROKEN_OFF);
    writeWhole(path, pieces);
  }

  #add(stream: "answers" | "changes", name: string, value: EventValue): void {
    if (typeof this.#events === "string") return;
    const { answers, changes } = this.#events;
    this.#events[stream].add(this.#computer.machine.clock.now, name, value);
    if (answers.storedSize > MAX_SIZE) this.#events = TOO_LARGE;
    if (changes.unpackedSize > MAX_SIZE || changes.count > MAX_CHANGES) {
      this.#events = TOO_MANY_CHANGES;
    }
  }

  #describe(program: Program, report: string): Description {
    const computer = this.#computer;
    const { platform, cpu, machine, regions, semihosting, history, console } = computer;
    const { commandLine, heapStart, stackTop } = semihosting.process;
    // A debugger may have left the machine in the past, and a device may have thrown.
    const isAtEnd = history.now === history.end && history.brokenOffAt !== history.end;
    return {
      writer: createRequire(import.meta.url)("xs-gdbstub/package.json").version,
      machine: platform.name,
      cpu: cpu.name,
      cores: machine.cores.length,
      memory: regions.map((region) => {
        const { kind, start, size } = region;
        return kind === "flash"
          ? { kind, start, size, blockSize: region.blockSize }
          : { kind, start, size };
      }),
      devices: this.#devices,
      program: basename(program.path),
      loadAddress: program.format === "raw" ? program.entry : undefined,
      entry: program.entry >>> 0,
      vectorTable: platform.findVectorTable?.(program.segments, program.entry),
      commandLine,
      heapStart,
      stackTop,
      end: history.end,
      registers: this.#registers,
      hashes: this.#hashes,
      finalHash: isAtEnd ? hashState(computer, this.#registers) : undefined,
      report: report.slice(0, LONGEST_REPORT),
      lastOutput: console.lastOutput,
    };
  }
}
