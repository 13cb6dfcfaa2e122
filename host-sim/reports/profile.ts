import { hex } from "../../tools/formats/hex.js";
import type { Program } from "../../tools/formats/program.js";
import { CpuProfile, type ProfileFunction } from "../../tools/formats/cpu-profile.js";
import type { Sampler } from "../history/observers.js";
import { writeWhole } from "../host/output-file.js";
import { INSTRUCTIONS_PER_SECOND } from "../machine/clock.js";
import type { Machine } from "../machine/machine.js";
import type { Computer } from "../platforms/computer.js";
import { type Call, CallNamer } from "./backtrace/calls.js";
import { type Frame, Unwinder } from "./backtrace/unwinder.js";

const MICROSECOND = INSTRUCTIONS_PER_SECOND / 1e6;
/**
 * How long a run will be is not known, so intervals grow with the time so far: by `quick` until they
 * are so long that samples cost little, and by `slow` once there are many. In microseconds.
 */
const GROWTH = { quick: 1 / 192, slow: 1 / 16_384, cheapInterval: 16_384 };
const MAX_DEPTH = 128;

/** A stack: its innermost frame, and the stack outside that. A string stands for itself. */
interface Stack {
  readonly frame: Frame | string;
  readonly outer: Stack | undefined;
  inner?: Map<Frame | string, Stack>;
  lastInner?: Stack;
}

/** The stack at one moment of an interval. */
interface Sample {
  readonly stack: Stack;
  /** When the interval starts, in microseconds. */
  readonly start: number;
}

function intervalAt(start: number): number {
  const longest = Math.max(GROWTH.cheapInterval, start * GROWTH.slow);
  return Math.max(1, Math.round(Math.min(start * GROWTH.quick, longest)));
}

/** Well-mixed bits that depend on nothing but a number. */
function scramble(number: number): number {
  const mixed = Math.imul(number ^ (number >>> 15) ^ 0x5bd1e995, 0x2c1b3c6d);
  const again = Math.imul(mixed ^ (mixed >>> 13), 0x297a2d39);
  return (again ^ (again >>> 16)) >>> 0;
}

function enter(outer: Stack, frame: Stack["frame"]): Stack {
  if (outer.lastInner?.frame === frame) return outer.lastInner;
  outer.inner ??= new Map();
  let stack = outer.inner.get(frame);
  if (!stack) {
    stack = { frame, outer, inner: undefined, lastInner: undefined };
    outer.inner.set(frame, stack);
  }
  outer.lastInner = stack;
  return stack;
}

function functionOf({ name, pc, declaration, place }: Call): ProfileFunction {
  const path = (declaration ?? place)?.file.path ?? "";
  return { name: name ?? hex(pc), path, line: declaration?.line };
}

/**
 * Samples the call stack once in each interval of simulated time. The moment within the interval
 * varies, though alike on every run, so that a periodic program is not always caught at one place.
 */
export class Profiler implements Sampler {
  nextTime = 0;
  #nextStart = 0;
  readonly #samples: Sample[] = [];
  readonly #root: Stack = { frame: "", outer: undefined };
  readonly #machine: Machine;
  readonly #program: Program;
  readonly #unwinder: Unwinder;

  /** Make it before the computer runs. */
  constructor({ machine, history, program }: Computer) {
    this.#machine = machine;
    this.#program = program as Program;
    this.#unwinder = new Unwinder(machine, this.#program);
    history.samplers.push(this);
    this.sample();
  }

  sample(): void {
    const count = this.#samples.push({ stack: this.#currentStack(), start: this.#nextStart });
    this.#nextStart += intervalAt(this.#nextStart);
    const length = intervalAt(this.#nextStart) * MICROSECOND;
    this.nextTime = this.#nextStart * MICROSECOND + (scramble(count) % length);
  }

  /** Writes a `.cpuprofile`. Returns a line that sums it up. */
  save(path: string): string {
    const profile = new CpuProfile();
    const namer = new CallNamer(this.#program);
    const callers = new Map<Stack, number>();
    const nodeOf = (stack: Stack, callee?: Stack["frame"]): number => {
      const { frame, outer } = stack;
      // Tail calls lie between a frame and its callee, so a caller's node is kept with the callee.
      if (!callers.has(stack)) {
        callers.set(stack, outer === this.#root ? CpuProfile.ROOT : nodeOf(outer as Stack, frame));
      }
      const parent = callers.get(stack) as number;
      if (typeof frame === "string") return profile.child(parent, { name: frame, path: "" });
      const calls = namer.callsIn(frame, typeof callee === "string" ? undefined : callee);
      return calls.reduceRight((node, call) => profile.child(node, functionOf(call)), parent);
    };
    const leaves = new Map<Stack, { node: number; line?: number }>();
    for (const stack of new Set(this.#samples.map((each) => each.stack))) {
      const [call] = typeof stack.frame === "string" ? [] : namer.callsIn(stack.frame, undefined);
      leaves.set(stack, { node: nodeOf(stack), line: call?.place?.line });
    }
    const { now } = this.#machine.clock;
    this.#samples.forEach(({ stack, start }, index) => {
      const end = this.#samples[index + 1]?.start ?? Math.ceil(now / MICROSECOND);
      profile.addSample(leaves.get(stack)!, Math.max(end - start, 1));
    });
    writeWhole(path, [profile.toString()]);
    return `${this.#samples.length} samples of ${now} instructions`;
  }

  #currentStack(): Stack {
    const { cores, clock } = this.#machine;
    const core = this.#machine.coreAt(clock.now) ?? cores[0];
    let stack = cores.length > 1 ? enter(this.#root, `core ${core.index}`) : this.#root;
    if (core.asleepSince !== undefined) return enter(stack, "(idle)");
    const frames = this.#unwinder.unwind(core, MAX_DEPTH);
    if (frames.length >= MAX_DEPTH) stack = enter(stack, "(deeper frames)");
    for (let index = frames.length - 1; index >= 0; index--) stack = enter(stack, frames[index]);
    return stack;
  }
}
