// Writes one graph as a WebAssembly function. Blocks and loops nest as the dominator tree does.

import { observedAfter } from "./analysis.js";
import { CodeWriter } from "./code-writer.js";
import { add, binary, type Expression, load, readsOf } from "./expression.js";
import { select, subtract, variable } from "./expression.js";
import { ALWAYS, originAfter } from "./flags.js";
import type { FlowNode } from "./flow-graph.js";
import type { Statement } from "./lifted-instruction.js";
import { ALL_VARIABLES, ASSISTED_BUDGET, BUDGET, DEPTH, EXIT_CONTEXT } from "./variables.js";
import { EXIT_KEY, REGISTER_VARIABLES, RETURN_KEY, TARGET } from "./variables.js";
import { type WasmWriter, Op } from "./wasm.js";

// The functions that every module imports first.
const DISPATCHER = 0;
const ASSISTANT = 1;
export const FIRST_TRANSLATED = 2;

const budget = variable(BUDGET);

export class Emitter {
  readonly #code: CodeWriter;
  /** The index of the function for a key, if the module has or imports one. */
  readonly #functions: ReadonlyMap<number, number>;

  constructor(out: WasmWriter, functions: ReadonlyMap<number, number>) {
    this.#functions = functions;
    this.#code = new CodeWriter(out);
  }

  writeFunction(nodes: readonly FlowNode[]): void {
    const code = this.#code;
    const [entry] = nodes;
    if (nodes.some(({ instruction }) => instruction.flow === "call")) {
      this.#exitIf(binary(Op.lt_s, variable(DEPTH), 0), entry.instruction.key);
    }
    if (!entry.isLoopHeader) this.#checkBudget(entry);
    this.#writeFrom(this.#follow(undefined, entry, entry.instruction.key));
    code.out.byte(Op.unreachable);
  }

  /** Writes a node and all that it dominates. */
  #writeFrom(first: FlowNode | undefined): void {
    const code = this.#code;
    let loops = 0;
    for (let node = first; node;) {
      if (node.hasLabel) {
        code.known = { cached: node.kept, dirty: node.carried, origin: "unknown", unpaid: 0 };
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
    const { flow, condition, key, context, nextKey, nextContext } = instruction;
    if (flow === "interpret") return void this.#exit(key, context);
    for (const { fails } of node.checks) this.#exitIf(fails, key, context);
    if (instruction.mayExit || flow !== "next") {
      // These must be stored sooner or later, and once here is less code than at every exit.
      code.flush(REGISTER_VARIABLES & ~node.overwritten & ~node.deferred & node.observed);
    }
    if (condition === ALWAYS) {
      this.#writeStatements(node);
      code.known.unpaid++;
      if (flow === "jump") return this.#jump(node);
      if (flow === "call") this.#call(node);
    } else if (flow === "jump") {
      code.when(instruction.holds(code.known.origin), () => {
        this.#writeStatements(node);
        code.known.unpaid++;
        this.#writeFrom(this.#jump(node));
      });
      code.known.unpaid++;
    } else {
      this.#writeConditional(node);
    }
    if (nextContext !== 0 && !node.next) return void this.#exit(nextKey, nextContext);
    if (instruction.isAssisted) {
      const needed = code.known.unpaid + (node.next?.cost ?? 0);
      this.#exitIf(binary(Op.lt_s, budget, needed), nextKey, nextContext);
    }
    return this.#follow(node, node.next, nextKey);
  }

  #writeConditional(node: FlowNode): void {
    const code = this.#code;
    const { flow, statements, writes } = node.instruction;
    const holds = node.instruction.holds(code.known.origin);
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
    const { statements, key, context } = node.instruction;
    let matters = observedAfter(node) | (1 << TARGET);
    const unneeded: boolean[] = [];
    for (let i = statements.length - 1; i >= 0; i--) {
      const { kind, destination, value, address, data } = statements[i];
      if (kind === "set" && !(matters & (1 << destination))) {
        unneeded[i] = true;
        continue;
      }
      if (kind === "set") matters &= ~(1 << destination);
      matters |= readsOf(value) | readsOf(address) | readsOf(data);
    }

    statements.forEach((statement, i) => {
      const { kind, destination, value, address, offset } = statement;
      if (kind === "exit") this.#exitIf(value, key, context);
      else if (kind === "assist") code.when(value, () => this.#assist(statement, key, context));
      else if (kind === "store") code.store(destination, address, offset, value);
      else if (!unneeded[i]) code.set(destination, value);
      else this.#skip(destination, value);
    });
  }

  #assist(
    { destination, offset, address, data = 0 }: Statement,
    key: number,
    context: number,
  ): void {
    const code = this.#code;
    const { unpaid } = code.known;
    const left = load(Op.load, 0, ASSISTED_BUDGET);
    for (const argument of [key, offset, address, data, subtract(budget, unpaid)])
      code.push(argument);
    code.out.indexed(Op.call, ASSISTANT);
    code.pop(destination);
    this.#exitIf(binary(Op.lt_s, left, 0), key, context);
    code.set(BUDGET, add(left, unpaid));
  }

  /** Leaves out an assignment whose value nothing will see. */
  #skip(destination: number, value: Expression): void {
    const { known } = this.#code;
    known.dirty &= ~(1 << destination);
    known.origin = originAfter(known.origin, destination, value);
  }

  #jump(node: FlowNode): FlowNode | undefined {
    if (node.cases.length > 0) this.#chooseAmong(node, node.cases);
    return this.#follow(node, node.taken, node.instruction.target);
  }

  /** A binary search, which falls through if the target is none of the cases. */
  #chooseAmong(node: FlowNode, cases: readonly FlowNode[]): void {
    const code = this.#code;
    const half = cases.length >> 1;
    const { key } = cases[half].instruction;
    const { target } = node.instruction;
    if (half === 0) {
      const writeCase = (): void => this.#writeFrom(this.#follow(node, cases[0], key));
      return void code.when(binary(Op.eq, target, key), writeCase);
    }
    code.when(binary(Op.lt_s, target, key), () => this.#chooseAmong(node, cases.slice(0, half)));
    this.#chooseAmong(node, cases.slice(half));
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
    code.flush(to.observed & ~to.carried);
    code.cache(to.kept);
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
    this.#exitIf(binary(Op.lt_s, budget, cost), instruction.key, instruction.context);
  }

  #exitIf(condition: Expression, key: number, context = 0): void {
    this.#code.when(condition, () => this.#exit(key, context));
  }

  #exit(key: number, context = 0): void {
    const code = this.#code;
    if (context !== 0) code.store(Op.store, 0, EXIT_CONTEXT, context);
    code.flush(ALL_VARIABLES);
    code.store(Op.store, 0, EXIT_KEY, key);
    // That is the complement of what is left.
    code.push(subtract(code.known.unpaid - 1, budget));
    code.out.byte(Op.return);
  }
}
