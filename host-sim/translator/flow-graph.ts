// The instructions that one translated function covers, and the structure that WebAssembly needs.

import { ALWAYS } from "./flags.js";
import type { LiftedInstruction, Precondition } from "./lifted-instruction.js";
import { FLAG_VARIABLES } from "./variables.js";

/** In instructions, of what `rotateLoop` copies. */
const LONGEST_COPY = 8;
const NO_CASES: readonly FlowNode[] = [];

export class FlowNode {
  /** Where it falls through or a call returns to, and where it jumps to, if inside the graph. */
  next: FlowNode | undefined = undefined;
  taken: FlowNode | undefined = undefined;
  /** Those of a switch's cases that are inside the graph. */
  cases: readonly FlowNode[] = NO_CASES;
  /** Its place in reverse postorder. An edge to the same or an earlier place closes a loop. */
  order = -1;
  dominator: FlowNode = this;
  forwardEdges = 0;
  isLoopHeader = false;
  /** The nodes that it immediately dominates and that several edges lead to, in order. */
  readonly joins: FlowNode[] = [];

  // What analysis.ts finds about the point before the instruction.
  /** The variables that an instruction will read before they are set, or a call is made. */
  read = 0;
  /** The variables whose values matter: those, and the ones that an exit would show. */
  observed = 0;
  /** The variables that are set again before the straight line ends. */
  overwritten = 0;
  /** At a label: the registers that are in locals, and those of them whose homes may be stale. */
  kept = 0;
  carried = 0;
  /** The registers that are not to be stored ahead of need, since a loop will set them again. */
  deferred = 0;
  /** The most instructions that can run before the budget is next checked. */
  cost = 0;
  /** The preconditions that are tested here, and the names of all that have been by then. */
  checks: readonly Precondition[] = [];
  checked: readonly string[] = [];

  constructor(readonly instruction: LiftedInstruction) {}

  /** Whether edges reach it by a branch. If not, its code stands at its only edge. */
  get hasLabel(): boolean {
    return this.isLoopHeader || this.forwardEdges > 1;
  }
}

/** Gives the instruction at a key, unless the graph is to end before it. */
type Reader = (key: number, context: number) => LiftedInstruction | undefined;

export function fallsThrough({ flow, condition }: LiftedInstruction): boolean {
  return flow === "jump" ? condition !== ALWAYS : flow !== "interpret";
}

const identityOf = (key: number, context: number): number => key + context * 2 ** 32;

/** Follows straight lines, nearest first, so that a limit cuts off the code furthest away. */
function discover(entry: number, read: Reader): FlowNode {
  const nodes = new Map<number, FlowNode>();
  const starts = [entry];
  for (let key of starts) {
    for (let context = 0; !nodes.has(identityOf(key, context));) {
      const instruction = read(key, context);
      if (!instruction) break;
      nodes.set(identityOf(key, context), new FlowNode(instruction));
      const { flow, target } = instruction;
      if (flow === "jump" && typeof target === "number") starts.push(target);
      starts.push(...instruction.cases);
      if (!fallsThrough(instruction)) break;
      key = instruction.nextKey;
      context = instruction.nextContext;
    }
  }
  for (const node of nodes.values()) {
    const { flow, target, nextKey, nextContext, cases } = node.instruction;
    if (cases.length > 0) node.cases = cases.flatMap((key) => nodes.get(key) ?? []);
    if (fallsThrough(node.instruction)) node.next = nodes.get(identityOf(nextKey, nextContext));
    if (flow === "jump" && typeof target === "number") node.taken = nodes.get(target);
  }
  for (const node of nodes.values()) {
    if (node.taken && node.taken.instruction.key <= node.instruction.key) rotateLoop(node);
  }
  return nodes.get(entry)!;
}

/**
 * An exit near the top of a loop needs the flags of the turn before, which would be stored in each.
 * So the jump back gets a copy of that part, and the loop starts where the flags are set afresh.
 */
function rotateLoop(jump: FlowNode): void {
  const top: LiftedInstruction[] = [];
  let node = jump.taken;
  for (; node && !setsAllFlags(node.instruction); node = node.next) {
    if (node.instruction.flow !== "next" || top.length === LONGEST_COPY) return;
    top.push(node.instruction);
  }
  if (!node || !top.some(({ mayExit }) => mayExit)) return;
  jump.taken = top.reduceRight((next, instruction) => {
    const copy = new FlowNode(instruction);
    copy.next = next;
    return copy;
  }, node);
}

function setsAllFlags({ writes, condition, mayExit }: LiftedInstruction): boolean {
  return (writes & FLAG_VARIABLES) === FLAG_VARIABLES && condition === ALWAYS && !mayExit;
}

const isUnseen = (node: FlowNode | undefined): boolean => node?.order === -1;

function reversePostorder(entry: FlowNode): FlowNode[] {
  const finished: FlowNode[] = [];
  const path = [entry];
  entry.order = 0;
  while (path.length > 0) {
    const { next, taken, cases } = path[path.length - 1];
    const unseen = isUnseen(taken) ? taken : isUnseen(next) ? next : cases.find(isUnseen);
    if (unseen) {
      unseen.order = 0;
      path.push(unseen);
    } else {
      finished.push(path.pop()!);
    }
  }
  finished.reverse().forEach((node, order) => (node.order = order));
  return finished;
}

function commonDominator(a: FlowNode, b: FlowNode): FlowNode {
  while (a !== b) {
    if (a.order > b.order) a = a.dominator;
    else b = b.dominator;
  }
  return a;
}

/** Records an edge. One into the middle of a loop cannot be structured, so it leaves the graph. */
function connect(from: FlowNode, to: FlowNode | undefined): FlowNode | undefined {
  if (!to) return undefined;
  if (to.order > from.order) {
    to.dominator = to.forwardEdges++ === 0 ? from : commonDominator(to.dominator, from);
  } else if (commonDominator(from, to) === to) {
    to.isLoopHeader = true;
  } else {
    return undefined;
  }
  return to;
}

/** The nodes reachable from a key without following calls, in reverse postorder. */
export function buildGraph(entry: number, read: Reader): FlowNode[] {
  const nodes = reversePostorder(discover(entry, read));
  for (const node of nodes) {
    if (node.forwardEdges > 1) node.dominator.joins.push(node);
    node.next = connect(node, node.next);
    node.taken = connect(node, node.taken);
    if (node.cases.length > 0) node.cases = node.cases.filter((to) => connect(node, to));
  }
  return nodes;
}

/** The known keys outside a graph that it calls or jumps to. */
export function outsideTargets(nodes: readonly FlowNode[]): number[] {
  const keys: number[] = [];
  for (const { instruction, next, taken } of nodes) {
    const { flow, target } = instruction;
    if (fallsThrough(instruction) && !next && instruction.nextContext === 0)
      keys.push(instruction.nextKey);
    if ((flow === "jump" || flow === "call") && typeof target === "number" && !taken)
      keys.push(target);
  }
  return keys;
}
