// Writes one graph as a WebAssembly function. Blocks and loops nest as the dominator tree does.

import { observedAfter } from "./analysis.js";
import { CodeWriter } from "./code-writer.js";
import { binary, type Expression, not, readsOf, select, subtract, variable } from "./expression.js";
import { ALWAYS, conditionHolds, originAfter } from "./flags.js";
import type { FlowNode } from "./flow-graph.js";
import {
  ALL_VARIABLES,
  BUDGET,
  DEPTH,
  EXIT_KEY,
  REGISTER_VARIABLES,
  RETURN_KEY,
  TARGET,
} from "./variables.js";
import { type ByteWriter, Op } from "./wasm.js";

/** The index of the dispatcher among every module's functions. */
export const DISPATCHER = 0;

const EXIT = Symbol("exit");
const budget = variable(BUDGET);

export class Emitter {
  readonly #code: CodeWriter;
  /** The index of the function for a key, if the module has or imports one. */
  readonly #functions: ReadonlyMap<number, number>;

  constructor(out: ByteWriter, functions: ReadonlyMap<number, number>) {
    this.#functions = functions;
    this.#code = new CodeWriter(out);
  }

  writeFunction(nodes: readonly FlowNode[]): void {
    const code = this.#code;
    const [entry] = nodes;
    code.open(Op.block, EXIT);
    if (nodes.some(({ instruction }) => instruction.flow === "call")) {
      this.#exitIf(binary(Op.lt_s, variable(DEPTH), 0), entry.instruction.key);
    }
    if (!entry.isLoopHeader) this.#checkBudget(entry);
    this.#writeFrom(this.#follow(undefined, entry, entry.instruction.key));
    code.close();
    code.store(Op.store, 0, EXIT_KEY, variable(TARGET));
    code.push(not(budget));
  }

  /** Writes a node and all that it dominates. */
  #writeFrom(first: FlowNode | undefined): void {
    const code = this.#code;
    let loops = 0;
    for (let node = first; node;) {
      if (node.hasLabel) {
        code.known = {
          cached: node.read & REGISTER_VARIABLES,
          dirty: 0,
          origin: "unknown",
          unpaid: 0,
        };
      }
      if (node.isLoopHeader) {
        code.open(Op.loop, node);
        loops++;
      }
      const { joins } = node;
      for (let i = joins.length - 1; i >= 0; i--) code.open(Op.block, joins[i]);
      node = this.#writeNode(node);
      for (const join of joins) {
        this.#writeFrom(node);
        code.close();
        node = join;
      }
    }
    while (loops-- > 0) code.close();
  }

  /** Writes one instruction. Returns the node to write after it, unless it ends in a branch. */
  #writeNode(node: FlowNode): FlowNode | undefined {
    const code = this.#code;
    const { instruction } = node;
    const { flow, condition, key, nextKey } = instruction;
    if (flow === "interpret") return void this.#exit(key);
    if (instruction.mayExit || flow !== "next") {
      // These must be stored sooner or later, and once here is less code than at every exit.
      code.flush(REGISTER_VARIABLES & ~node.overwritten & node.observed);
    }
    if (condition === ALWAYS) {
      this.#writeStatements(node);
      code.known.unpaid++;
      if (flow === "jump") return this.#follow(node, node.taken, instruction.target);
      if (flow === "call") this.#call(node);
    } else if (flow === "jump") {
      code.when(conditionHolds(condition, code.known.origin), () => {
        this.#writeStatements(node);
        code.known.unpaid++;
        this.#writeFrom(this.#follow(node, node.taken, instruction.target));
      });
      code.known.unpaid++;
    } else {
      this.#writeConditional(node);
    }
    return this.#follow(node, node.next, nextKey);
  }

  #writeConditional(node: FlowNode): void {
    const code = this.#code;
    const { condition, flow, statements, writes } = node.instruction;
    const holds = conditionHolds(condition, code.known.origin);
    if (flow === "next" && statements.length === 1 && writes & REGISTER_VARIABLES) {
      const [{ destination, value }] = statements;
      code.set(destination, select(holds, value, variable(destination)));
      code.known.unpaid++;
      return;
    }

    if (flow === "call") this.#pay(0);
    const after = code.when(holds, () => {
      const { cached } = code.known;
      this.#writeStatements(node);
      if (flow === "call") {
        code.known.unpaid++;
        this.#call(node);
        // The two paths meet with this instruction unpaid.
        this.#pay(1);
        code.cache(cached);
      }
      code.flush(~cached);
    });
    code.known.dirty |= after.dirty;
    if (after.origin !== code.known.origin) code.known.origin = "unknown";
    code.known.unpaid++;
  }

  #writeStatements(node: FlowNode): void {
    const code = this.#code;
    const { statements, key } = node.instruction;
    let matters = observedAfter(node) | (1 << TARGET);
    const unneeded: boolean[] = [];
    for (let i = statements.length - 1; i >= 0; i--) {
      const { kind, destination, value, address } = statements[i];
      if (kind === "set" && !(matters & (1 << destination))) {
        unneeded[i] = true;
        continue;
      }
      if (kind === "set") matters &= ~(1 << destination);
      matters |= readsOf(value) | readsOf(address);
    }

    statements.forEach(({ kind, destination, value, address, offset }, i) => {
      if (kind === "exit") this.#exitIf(value, key);
      else if (kind === "store") code.store(destination, address, offset, value);
      else if (!unneeded[i]) code.set(destination, value);
      else this.#skip(destination, value);
    });
  }

  /** Leaves out an assignment whose value nothing will see. */
  #skip(destination: number, value: Expression): void {
    const { known } = this.#code;
    known.dirty &= ~(1 << destination);
    known.origin = originAfter(known.origin, destination, value);
  }

  /** Writes an edge. Returns its node if that is to be written right here. */
  #follow(
    from: FlowNode | undefined,
    to: FlowNode | undefined,
    key: Expression,
  ): FlowNode | undefined {
    const code = this.#code;
    if (!to) return void this.#leave(key);
    if (!to.hasLabel) return to;
    this.#pay(0);
    if (to.isLoopHeader) this.#checkBudget(to);
    code.flush(to.observed);
    code.cache(to.read & REGISTER_VARIABLES);
    if (!from || (to.forwardEdges === 1 && to.order > from.order)) return to;
    return void code.branch(to);
  }

  /** Goes on at a key outside the graph: in the caller if it is the one awaited there. */
  #leave(key: Expression): void {
    const code = this.#code;
    code.flush(ALL_VARIABLES);
    this.#pay(0);
    if (typeof key !== "number") {
      code.when(binary(Op.eq, key, variable(RETURN_KEY)), () => {
        code.push(budget);
        code.out.byte(Op.return);
      });
    }
    this.#transfer(Op.return_call, key, variable(RETURN_KEY), variable(DEPTH));
  }

  #call({ instruction, next }: FlowNode): void {
    const code = this.#code;
    code.flush(ALL_VARIABLES);
    this.#pay(0);
    this.#transfer(Op.call, instruction.target, instruction.nextKey, subtract(variable(DEPTH), 1));
    code.pop(BUDGET);
    code.known = { cached: 0, dirty: 0, origin: "unknown", unpaid: 0 };
    code.when(binary(Op.lt_s, budget, next?.cost ?? 0), () => {
      code.when(binary(Op.lt_s, budget, 0), () => {
        code.push(budget);
        code.out.byte(Op.return);
      });
      this.#exit(instruction.nextKey);
    });
  }

  #transfer(op: number, key: Expression, returnKey: Expression, depth: Expression): void {
    const code = this.#code;
    const index = typeof key === "number" ? this.#functions.get(key) : undefined;
    code.push(budget);
    code.push(returnKey);
    code.push(depth);
    if (index === undefined) code.push(key);
    code.out.indexed(op, index ?? DISPATCHER);
  }

  /** Brings the budget up to date, but for `unpaid` instructions. */
  #pay(unpaid: number): void {
    const { known } = this.#code;
    if (known.unpaid !== unpaid) this.#code.set(BUDGET, subtract(budget, known.unpaid - unpaid));
    known.unpaid = unpaid;
  }

  #checkBudget({ cost, instruction }: FlowNode): void {
    this.#exitIf(binary(Op.lt_s, budget, cost), instruction.key);
  }

  #exitIf(condition: Expression, key: number): void {
    this.#code.when(condition, () => this.#exit(key));
  }

  #exit(key: number): void {
    const code = this.#code;
    code.flush(ALL_VARIABLES);
    this.#pay(0);
    code.set(TARGET, key);
    code.branch(EXIT);
  }
}
