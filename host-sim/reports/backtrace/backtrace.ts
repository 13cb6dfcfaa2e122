import { hex } from "../../../tools/formats/hex.js";
import type { Core } from "../../machine/core.js";
import type { Computer } from "../../platforms/computer.js";
import { type Call, CallNamer } from "./calls.js";
import { Unwinder } from "./unwinder.js";

/** Enough for the smallest frames in 32 MiB of stack. */
const MAX_FRAMES = 1 << 22;
const LONGEST_CYCLE = 12;
const FEWEST_FOLDED = 8;
const SHOWN = { innermost: 48, outermost: 16 };

/** Frames `first` to `last`, which one line stands for. */
interface Stretch {
  readonly first: number;
  readonly last: number;
  /** How many frames before them they repeat, if they do. */
  readonly cycle?: number;
}

/** The calls that a core is in, innermost first. */
export function traceCalls({ machine, program }: Computer, core: Core): Call[] {
  if (!program) return [];
  const frames = new Unwinder(machine, program).unwind(core, MAX_FRAMES);
  const namer = new CallNamer(program);
  const calls: Call[] = [];
  frames.forEach((frame, index) => calls.push(...namer.callsIn(frame, frames[index - 1])));
  return calls;
}

function isSame(a: Call, b: Call | undefined): boolean {
  return a.pc === b?.pc && a.name === b.name && a.place?.line === b.place?.line;
}

function stretchAt(calls: readonly Call[], first: number): Stretch {
  for (let cycle = 1; cycle <= Math.min(LONGEST_CYCLE, first); cycle++) {
    let end = first;
    while (end < calls.length && isSame(calls[end], calls[end - cycle])) end++;
    if (end - first >= Math.max(FEWEST_FOLDED, cycle)) return { first, last: end - 1, cycle };
  }
  return { first, last: first };
}

/** Folds recursion, and leaves out the middle of what is still too long. */
function summarise(calls: readonly Call[]): Stretch[] {
  const stretches: Stretch[] = [];
  let next = 0;
  while (next < calls.length && stretches.length < SHOWN.innermost) {
    stretches.push(stretchAt(calls, next));
    next = stretches[stretches.length - 1].last + 1;
  }
  const resumed = calls.length - SHOWN.outermost;
  if (resumed > next + 1) {
    stretches.push({ first: next, last: resumed - 1 });
    next = resumed;
  }
  for (; next < calls.length; next++) stretches.push({ first: next, last: next });
  return stretches;
}

function describeCall({ kind, name = "??", pc, entry, place }: Call): string {
  if (kind === "exception") return name;
  const offset = place || entry === undefined ? "" : `+0x${(pc - entry).toString(16)}`;
  const line = place ? ` at ${place.file.name}:${place.line}` : "";
  return `${hex(pc)} in ${name}${offset}${line}${kind === "call" ? "" : ` (${kind})`}`;
}

function describeStretch(calls: readonly Call[], { first, last, cycle }: Stretch): string {
  if (first === last) return `${`#${first}`.padEnd(3)} ${describeCall(calls[first])}`;
  if (cycle === undefined) return `    #${first} to #${last} are left out`;
  const repeated = cycle === 1 ? `#${first - 1}` : `#${first - cycle} to #${first - 1}`;
  return `    #${first} to #${last} repeat ${repeated}`;
}

/** A line for each call, numbered as by gdb's `bt`. There is none if it could only show the pc. */
export function describeBacktrace(computer: Computer, core: Core): string[] {
  const calls = traceCalls(computer, core);
  if (calls.length === 1 && !calls[0].name && !calls[0].place) return [];
  const lines = summarise(calls).map((stretch) => describeStretch(calls, stretch));
  const isDamaged = computer.program?.debugInfo.isDamaged;
  return isDamaged ? [...lines, "Some debug information is damaged, and was left out."] : lines;
}
