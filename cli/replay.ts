import { InputError } from "../hal/node/input-error.js";
import type { Terminal } from "../host-sim/host/console.js";
import type { Computer } from "../host-sim/platforms/computer.js";
import { readRecordingHeader } from "../tools/formats/recording-header.js";
import type { MachineFlags } from "./machine-flags.js";

/** A replay that is over sooner shows no progress. A log gets fewer lines than a terminal. */
const PROGRESS_MS = { first: 1000, onTerminal: 200, inLog: 5000 };

/** The flags whose choice a recording has made. */
const RECORDED_FLAGS = [
  ...["machine", "cpu", "cores", "ram", "rom", "flash"],
  ...["loadAddress", "strict", "root"],
];

function checkFlags(path: string, args: readonly string[], flags: MachineFlags): void {
  const given = RECORDED_FLAGS.find((name) => flags[name as keyof MachineFlags] !== undefined);
  const flag = given && `--${given.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
  if (flag || args.length > 0) {
    throw new InputError(
      `${path} is a recording, which has its own machine and arguments; leave out ${flag ?? "the arguments"}`,
    );
  }
  if (flags.history === 0) {
    throw new InputError(`${path} is a recording, which needs history; leave out --history 0`);
  }
}

function showProgress(path: string, end: number): { update(time: number): void; clear(): void } {
  const { stderr } = process;
  let due = performance.now() + PROGRESS_MS.first;
  const clear = (): void => void (stderr.isTTY && stderr.write("\r\x1b[K"));
  return {
    clear,
    update(time) {
      if (performance.now() < due) return;
      due = performance.now() + (stderr.isTTY ? PROGRESS_MS.onTerminal : PROGRESS_MS.inLog);
      clear();
      stderr.write(`Replaying ${path}: ${Math.floor((100 * time) / end)}%`);
      if (!stderr.isTTY) stderr.write("\n");
    },
  };
}

/** The machine at a recording's last instruction. Any other kind of file gives `undefined`. */
export async function openRecording(
  path: string,
  args: readonly string[],
  flags: MachineFlags,
  terminal: Terminal,
): Promise<Computer | undefined> {
  const header = readRecordingHeader(path);
  if (!header) return undefined;
  checkFlags(path, args, flags);
  const { loadRecording } = await import("../host-sim/recording/recording.js");
  const recording = loadRecording(path, header);
  const { replay, printable } = await import("../host-sim/recording/replay.js");
  const { describeLastOutput } = await import("../host-sim/reports/fault-report.js");
  const { program, end, report, lastOutput } = recording.description;
  const progress = showProgress(path, end);
  let computer: Computer;
  try {
    computer = replay(recording, { terminal, history: flags.history, onProgress: progress.update });
  } finally {
    progress.clear();
  }
  const lines = [`${path} holds ${end} instructions of ${program}.`, report];
  console.error(printable([...lines, describeLastOutput(lastOutput)].filter(Boolean).join("\n")));
  return computer;
}
