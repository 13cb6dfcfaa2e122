// A guest instruction in the form that the emitter takes: statements, and where control goes next.

import { ALWAYS, conditionHolds, type FlagOrigin, TESTED } from "./flags.js";
import { type Expression, readsOf, variable } from "./expression.js";
import { TARGET } from "./variables.js";

/** What the host is asked to do. An access to a device is its size, plus `Write` if it is one. */
export const enum HostRequest {
  Size = 7,
  Write = 8,
  /** What that is, the core knows from the instruction. */
  Compute = 16,
}

export interface Statement {
  /**
   * If its value is not zero, an `exit` leaves the whole instruction to the interpreter, and an
   * `assist` sets a variable to the host's answer to the request in `offset`.
   */
  readonly kind: "set" | "store" | "exit" | "assist";
  readonly value: Expression;
  /** The variable that is set, or the store's opcode. */
  readonly destination: number;
  readonly address: Expression;
  readonly offset: number;
  /** What a request to write writes. */
  readonly data?: Expression;
}

/** An exit that holds for a whole stay in translated code, or not at all. It is tested only once. */
export interface Precondition {
  readonly name: string;
  readonly fails: Expression;
}

/** A jump or call goes to `target`. An instruction to `interpret` is not translated at all. */
export type Flow = "next" | "jump" | "call" | "interpret";

const NO_CASES: readonly number[] = [];

export class LiftedInstruction {
  readonly statements: Statement[] = [];
  condition = ALWAYS;
  flow: Flow = "next";
  /** A key, or else the variable `TARGET`. */
  target: Expression = 0;
  /** Whether it jumps as a `switch` does, and the keys that it has been seen to choose, in order. */
  isSwitch = false;
  cases: readonly number[] = NO_CASES;
  /** The variables that its statements read before they set them, and those that they set. */
  reads = 0;
  writes = 0;
  mayExit = false;
  /** Whether the host may take part, and so may end the burst. */
  isAssisted = false;
  /** Whether it runs, if its condition is `TESTED`. */
  test: Expression = 0;
  readonly preconditions: Precondition[] = [];
  /** State that decides what it means, such as that of an IT block. Code is entered only with 0. */
  context = 0;
  nextContext = 0;
  // Set these before it is lifted.
  /** Whether the interpreter has often seen it do what plain translated code leaves alone. */
  isIrregular = false;
  /** Whether its accesses are subject to an MPU. */
  isProtected = false;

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

  holds(origin: FlagOrigin): Expression {
    return this.condition === TESTED ? this.test : conditionHolds(this.condition, origin);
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

  /** Like `exitIf`, but it exits only if the host declines. No exit may follow it. */
  assistIf(
    value: Expression,
    destination: number,
    request: number,
    address: Expression = 0,
    data: Expression = 0,
  ): void {
    this.#append({ kind: "assist", value, destination, address, offset: request, data });
    this.reads |= readsOf(data) & ~this.writes;
    this.mayExit = true;
    this.isAssisted = true;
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
