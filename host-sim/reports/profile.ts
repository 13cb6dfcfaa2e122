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
 * The interval starts at a microsecond, and doubles whenever there are `few` samples, which drops half
 * of them. Once it is so long that samples cost little, it doubles only when there are `many`.
 */
const SAMPLES = { few: 768, many: 1 << 16, cheapInterval: 8192 * MICROSECOND };
const MAX_DEPTH = 128;

/** A stack: its innermost frame, and the stack outside that. A string stands for itself. */
interface Stack {
  readonly frame: Frame | string;
  readonly outer: Stack | undefined;
  inner?: Map<Frame | string, Stack>;
  lastInner?: Stack;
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
  #interval = MICROSECOND;
  #samples: Stack[] = [];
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
    this.#samples.push(this.#currentStack());
    const most = this.#interval < SAMPLES.cheapInterval ? SAMPLES.few : SAMPLES.many;
    if (this.#samples.length === most) {
      this.#interval *= 2;
      this.#samples = this.#samples.filter((_, at) => scramble(~at >> 1) % 2 === at % 2);
    }
    const { length } = this.#samples;
    this.nextTime = length * this.#interval + (scramble(length) % this.#interval);
  }

  /** Writes a `.cpuprofile`. Returns a line that sums it up. */
  save(path: string): string {
    const profile = new CpuProfile(this.#interval / MICROSECOND);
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
    for (const stack of new Set(this.#samples)) {
      const [call] = typeof stack.frame === "string" ? [] : namer.callsIn(stack.frame, undefined);
      leaves.set(stack, { node: nodeOf(stack), line: call?.place?.line });
    }
    for (const stack of this.#samples) profile.addSample(leaves.get(stack)!);
    writeWhole(path, [profile.toString()]);
    return `${this.#samples.length} samples, one for each ${this.#interval} instructions`;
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
