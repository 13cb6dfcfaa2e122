// Which registers stay in locals across a label. Any choice is right, so this is only about speed.

import { readsOf } from "./expression.js";
import type { FlowNode } from "./flow-graph.js";
import { REGISTER_VARIABLES } from "./variables.js";

/** In instructions. Each exit from a tight loop has to store what the loop has put off storing. */
const LARGEST_TIGHT_LOOP = 48;

/** The nodes from which a loop goes on to its next turn, unless it is large or makes a call. */
function tightBody(
  nodes: readonly FlowNode[],
  header: FlowNode,
  lastJumpBack: FlowNode,
): FlowNode[] | undefined {
  const body = new Set<FlowNode | undefined>([header]);
  for (let order = lastJumpBack.order; order >= header.order; order--) {
    const node = nodes[order];
    if (!body.has(node.next) && !body.has(node.taken) && !node.cases.some((to) => body.has(to)))
      continue;
    if (node.instruction.flow === "call" || body.size > LARGEST_TIGHT_LOOP) return undefined;
    body.add(node);
  }
  return [...body] as FlowNode[];
}

/** A tight loop keeps only the registers that it reads, and stores them only when it is left. */
function placeInLoop(header: FlowNode, body: readonly FlowNode[]): void {
  let reads = 0;
  let writes = 0;
  for (const { instruction } of body) {
    reads |= instruction.reads | readsOf(instruction.test);
    writes |= instruction.writes;
  }
  const storedEachTurn = header.observed & ~(header.read & reads);
  for (const node of body) {
    node.kept = node.read & reads & REGISTER_VARIABLES;
    node.carried = node.kept & writes;
    node.deferred = ~storedEachTurn;
  }
}

export function placeRegisters(nodes: readonly FlowNode[]): void {
  /** By the order of their header. */
  const jumpsBack: FlowNode[][] = [];
  for (const node of nodes) {
    node.kept = node.read & REGISTER_VARIABLES;
    for (const to of [node.next, node.taken]) {
      if (to && to.order <= node.order) (jumpsBack[to.order] ??= []).unshift(node);
    }
  }
  // An inner loop comes later, and has the last word. It may also share its header with an outer one.
  jumpsBack.forEach((jumps, order) => {
    const header = nodes[order];
    const body = jumps.map((jump) => tightBody(nodes, header, jump)).find((each) => each);
    if (body) placeInLoop(header, body);
  });
}
