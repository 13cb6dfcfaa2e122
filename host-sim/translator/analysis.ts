// Works backwards through a graph to fill in what each node says about the code after it.

import { readsOf } from "./expression.js";
import { ALWAYS, conditionHolds } from "./flags.js";
import { fallsThrough, type FlowNode } from "./flow-graph.js";
import { placeRegisters } from "./register-placement.js";
import { ALL_VARIABLES } from "./variables.js";

const CONDITION_READS = Array.from({ length: ALWAYS }, (_, condition) =>
  readsOf(conditionHolds(condition, "unknown")),
);

/** The variables whose values matter once a node's statements have run. */
export function observedAfter({ instruction, next, taken }: FlowNode): number {
  const successor = instruction.flow === "next" ? next : taken;
  // The budget is checked on the way into a loop and after the host's help, and that can exit.
  const mayExit = !successor || successor.isLoopHeader || instruction.isAssisted;
  return mayExit ? ALL_VARIABLES : successor.observed;
}

/** Updates a node's sets from those of its successors, and tells whether they grew. */
function updateLiveness(node: FlowNode): boolean {
  const { instruction, next, taken } = node;
  const { flow, condition, reads, writes, mayExit } = instruction;
  let read = reads | (((flow === "next" ? next : taken)?.read ?? 0) & ~writes);
  let observed =
    mayExit || node.checks.length > 0 ? ALL_VARIABLES : reads | (observedAfter(node) & ~writes);
  for (const each of node.cases) read |= each.read & ~writes;
  if (flow === "interpret") {
    read = 0;
    observed = ALL_VARIABLES;
  } else if (condition !== ALWAYS) {
    const tested = readsOf(instruction.test);
    read |= tested | (next?.read ?? 0);
    observed |=
      (CONDITION_READS[condition] ?? tested) |
      (next && !next.isLoopHeader ? next.observed : ALL_VARIABLES);
  }
  const grew = read !== node.read || observed !== node.observed;
  node.read = read;
  node.observed = observed;
  return grew;
}

function costAfter(successor: FlowNode | undefined): number {
  return successor && !successor.isLoopHeader ? successor.cost : 0;
}

/** What a dominator has tested still holds. */
function placeChecks(node: FlowNode): void {
  const { checked } = node.dominator;
  node.checks = node.instruction.preconditions.filter(({ name }) => !checked.includes(name));
  node.checked =
    node.checks.length > 0 ? [...checked, ...node.checks.map(({ name }) => name)] : checked;
}

export function analyse(nodes: readonly FlowNode[]): void {
  nodes.forEach(placeChecks);
  const backwards = nodes.toReversed();
  for (const node of backwards) {
    const { instruction, next, taken } = node;
    const alwaysCalls = instruction.flow === "call" && instruction.condition === ALWAYS;
    node.cost = 1 + (alwaysCalls ? 0 : Math.max(costAfter(next), costAfter(taken)));
    for (const each of node.cases) node.cost = Math.max(node.cost, 1 + costAfter(each));
    const continues = fallsThrough(instruction) && !alwaysCalls && next && !next.hasLabel;
    node.overwritten = instruction.writes | (continues ? next.overwritten : 0);
  }
  for (let grew = true; grew;) {
    grew = false;
    for (const node of backwards) if (updateLiveness(node)) grew = true;
  }
  placeRegisters(nodes);
}
