// A guest instruction in the form that the emitter takes: statements, and where control goes next.

import { ALWAYS } from "./flags.js";
import { type Expression, readsOf, variable } from "./expression.js";
import { TARGET } from "./variables.js";

export interface Statement {
  /** An `exit` leaves the whole instruction to the interpreter if its value is not zero. */
  readonly kind: "set" | "store" | "exit";
  readonly value: Expression;
  /** The variable that is set, or the store's opcode. */
  readonly destination: number;
  readonly address: Expression;
  readonly offset: number;
}

/** A jump or call goes to `target`. An instruction to `interpret` is not translated at all. */
export type Flow = "next" | "jump" | "call" | "interpret";

export class LiftedInstruction {
  readonly statements: Statement[] = [];
  condition = ALWAYS;
  flow: Flow = "next";
  /** A key, or else the variable `TARGET`. */
  target: Expression = 0;
  /** The variables that its statements read before they set them, and those that they set. */
  reads = 0;
  writes = 0;
  mayExit = false;

  /** `size` is in bytes. */
  constructor(
    readonly key: number,
    readonly size: number,
  ) {}

  get address(): number {
    return this.key & ~1;
  }

  get nextKey(): number {
    return (this.key + this.size) | 0;
  }

  /** Sets a variable, and returns it. */
  set(destination: number, value: Expression): Expression {
    this.#append({ kind: "set", value, destination, address: 0, offset: 0 });
    this.writes |= 1 << destination;
    return variable(destination);
  }

  store(op: number, address: Expression, offset: number, value: Expression): void {
    this.#append({ kind: "store", value, destination: op, address, offset });
  }

  /** Must come before anything that the program could notice. */
  exitIf(value: Expression): void {
    this.#append({ kind: "exit", value, destination: 0, address: 0, offset: 0 });
    this.mayExit = true;
  }

  /** Adds an exit before all its statements. */
  exitFirstIf(value: Expression): void {
    this.statements.unshift({ kind: "exit", value, destination: 0, address: 0, offset: 0 });
    this.reads |= readsOf(value);
    this.mayExit = true;
  }

  jump(key: Expression): void {
    if (this.flow !== "interpret") this.flow = "jump";
    this.target = typeof key === "number" ? key : this.set(TARGET, key);
  }

  leaveToInterpreter(): void {
    this.flow = "interpret";
  }

  #append(statement: Statement): void {
    this.reads |= (readsOf(statement.value) | readsOf(statement.address)) & ~this.writes;
    this.statements.push(statement);
  }
}
