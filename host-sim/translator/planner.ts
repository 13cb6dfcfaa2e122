import type { Breakpoints } from "../memory/breakpoints.js";
import type { CodeCache, ModulePlan } from "./code-cache.js";
import { buildGraph, type FlowNode, outsideTargets } from "./flow-graph.js";
import type { LiftedInstruction } from "./lifted-instruction.js";
import type { Hotness } from "./hotness.js";

/** A function takes in this many instructions that have never run, so that small ones are whole. */
const COLD_ALLOWANCE = 40;
/** A translated function up to this size is copied rather than jumped to. */
const LARGEST_COPIED = 80;
/** A module takes no more code once it is as big as this many of the largest functions. */
const MODULE_FACTOR = 2;

export interface PlanningContext {
  readonly lift: (key: number, context: number) => LiftedInstruction;
  /** May add to an instruction. False ends the function before it. */
  readonly prepare: (instruction: LiftedInstruction) => boolean;
  readonly breakpoints: Breakpoints;
  readonly cache: CodeCache;
  readonly hotness: Hotness;
  readonly functionSize: number;
}

/** Chooses the functions of one module, and the instructions of each. */
export class Planner implements ModulePlan {
  readonly graphs = new Map<number, FlowNode[]>();
  readonly breakpoints = new Set<number>();
  size = 0;
  readonly #covered = new Set<number>();
  readonly #context: PlanningContext;

  constructor(context: PlanningContext) {
    this.#context = context;
  }

  get isFull(): boolean {
    return this.size >= MODULE_FACTOR * this.#context.functionSize;
  }

  /** Whether a key lies inside a function that is already planned. */
  covers(key: number): boolean {
    return this.#covered.has(key);
  }

  /** Plans a function for a key, and for what it calls that has run before. */
  add(first: number): void {
    const { cache, hotness } = this.#context;
    const wanted = new Set([first]);
    for (const key of wanted) {
      if (this.graphs.has(key) || cache.sizeOf(key) > 0) continue;
      const nodes = this.#graphFrom(key);
      if (nodes[0].instruction.flow === "interpret") continue;
      this.graphs.set(key, nodes);
      this.size += nodes.length;
      for (const { instruction } of nodes) this.#covered.add(instruction.key);
      if (this.isFull) return;
      for (const target of outsideTargets(nodes)) if (hotness.hasRun(target)) wanted.add(target);
    }
  }

  #graphFrom(entry: number): FlowNode[] {
    const { cache, hotness, functionSize } = this.#context;
    let size = 0;
    let cold = 0;
    const returnKeys = new Set<number>();
    return buildGraph(entry, (key, context) => {
      if (key !== entry && context === 0) {
        const translatedSize = this.graphs.get(key)?.length ?? cache.sizeOf(key);
        if (size >= functionSize || translatedSize > LARGEST_COPIED) return undefined;
        // What follows a call that has never returned is often data.
        const isCold = !hotness.hasRun(key);
        if (isCold && (returnKeys.has(key) || ++cold > COLD_ALLOWANCE)) return undefined;
      }
      size++;
      const instruction = this.#read(key, context);
      if (instruction.flow === "call") returnKeys.add(instruction.nextKey);
      if (this.#context.prepare(instruction)) return instruction;
      instruction.leaveToInterpreter();
      return key === entry ? instruction : undefined;
    });
  }

  #read(key: number, context: number): LiftedInstruction {
    const instruction = this.#context.lift(key, context);
    if (this.#context.breakpoints.has(instruction.address)) {
      this.breakpoints.add(instruction.address);
      instruction.leaveToInterpreter();
    }
    const { isSwitch, flow, target, nextKey } = instruction;
    if (isSwitch && flow === "jump" && typeof target !== "number") {
      instruction.cases = this.#context.hotness.casesBefore(nextKey);
    }
    return instruction;
  }
}
