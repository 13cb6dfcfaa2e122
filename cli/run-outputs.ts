import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { InputError } from "../hal/node/input-error.js";
import { checkWritable } from "../host-sim/host/output-file.js";
import type { Computer } from "../host-sim/platforms/computer.js";
import { Recorder } from "../host-sim/recording/recorder.js";
import { Coverage, readEarlierCoverage } from "../host-sim/reports/coverage/coverage.js";
import { Profiler } from "../host-sim/reports/profile.js";

export interface OutputFlags {
  readonly record?: string;
  readonly coverage?: string;
  readonly profile?: string;
}

/** Writes one file, given why the run ended, and returns a line about it. */
type Output = (report: string) => string;

function checkPaths(program: string, paths: readonly string[]): void {
  const identify = (path: string): string =>
    existsSync(path) ? realpathSync(path) : resolve(path);
  paths.forEach(checkWritable);
  const files = [program, ...paths].map(identify);
  const twice = paths.find((path, index) => files.indexOf(identify(path)) <= index);
  if (twice)
    throw new InputError(`${twice} is named twice, and would be overwritten; name another file`);
}

/** The files that `run` leaves behind: a recording, coverage and a profile. */
export class RunOutputs {
  readonly #outputs: Output[] = [];

  /** Sets the computer up for them. It refuses now what it could not write after the run. */
  constructor(computer: Computer, program: string, { record, coverage, profile }: OutputFlags) {
    checkPaths(
      program,
      [record, coverage, profile].filter((path) => path !== undefined),
    );
    if (record !== undefined) {
      const recorder = new Recorder(computer);
      this.#outputs.push((report) => {
        recorder.save(record, report);
        return `recorded in ${record}, which \`xs-gdbstub debug\` opens`;
      });
    }
    if (coverage !== undefined) {
      readEarlierCoverage(coverage);
      const covered = new Coverage(computer);
      this.#outputs.push(() => `coverage in ${coverage}: ${covered.save(coverage)}`);
    }
    if (profile !== undefined) {
      const profiler = new Profiler(computer);
      this.#outputs.push(() => `profile in ${profile}: ${profiler.save(profile)}`);
    }
  }

  /** One that fails does not keep the others from being written. Tells whether all were. */
  write(report: string): boolean {
    let areWritten = true;
    for (const write of this.#outputs) {
      try {
        console.error(`xs-gdbstub: ${write(report)}`);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        console.error(`xs-gdbstub: ${error.message}`);
        areWritten = false;
      }
    }
    return areWritten;
  }
}
