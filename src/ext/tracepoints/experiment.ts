import { Address, addressDistance } from "../../stub/address.js";
import { failureIn, type Failure, type Outcome } from "../../stub/failure.js";
import type { Session } from "../../stub/session.js";
import { Evaluator } from "../agent/evaluator.js";
import { Int64 } from "../agent/int64.js";
import { EXPRESSION_HEADER, ExpressionKind, ExpressionPool } from "../agent/expression-pool.js";
import { TargetReader } from "../agent/target-reader.js";
import { TraceBuffer } from "./trace-buffer.js";

/** Sets tracepoints. They never stop the target, and may share an address with a breakpoint. */
export interface TracepointTarget {
  /** From now on, call `hit` just before each instruction at this address. */
  add(address: Address): Outcome;
  /** Undoes `add`. This can be called from inside `hit`, when the trace ends. */
  remove(address: Address): void;
}

/** The sizes of the fixed tables. */
export interface TracepointOptions {
  /** The most bytes of collected data, 65,536 by default. `set trace-buffer-size` can use fewer. */
  bufferSize?: number;
  /** How many tracepoints there can be, and how many state variables. The default is 32. */
  capacity?: number;
  /** The bytes of bytecode that conditions and actions can have in all. The default is 4,096. */
  bytecodeCapacity?: number;
}

export class Tracepoint {
  number = 0;
  readonly address = new Address();
  enabled = false;
  passCount = 0;
  collectsRegisters = false;
  expressionsStart = 0;
  expressionsEnd = 0;
  hits = 0;
  bytesCollected = 0;
}

export class TraceStateVariable {
  number = 0;
  readonly initial = new Int64();
  readonly value = new Int64();
}

/** Whether a trace runs, or else why it does not. */
export const enum TraceState {
  NotRun,
  Running,
  Stopped,
  BufferFull,
  PassCountReached,
  ConditionFailed,
}

/** One trace: its definitions, and what happens at a hit. */
export class Experiment {
  #state = TraceState.NotRun;
  #stoppingTracepoint = 0;
  /** The request that last promised more actions for the newest tracepoint. */
  #unfinishedRequest: number | undefined;
  readonly #session: Session;
  readonly points: readonly Tracepoint[];
  pointCount = 0;
  readonly variables: readonly TraceStateVariable[];
  variableCount = 0;
  readonly expressions: ExpressionPool;
  readonly buffer: TraceBuffer;
  readonly #reader: TargetReader;
  readonly #evaluator: Evaluator;
  readonly #target: TracepointTarget;

  constructor(session: Session, target: TracepointTarget, options: TracepointOptions) {
    const length = options.capacity ?? 32;
    this.points = Array.from({ length }, () => new Tracepoint());
    this.variables = Array.from({ length }, () => new TraceStateVariable());
    this.expressions = new ExpressionPool(options.bytecodeCapacity ?? 4096);
    this.#reader = new TargetReader(session);
    this.#target = target;
    this.#session = session;
    const buffer = new TraceBuffer(options.bufferSize ?? 65536, this.#reader, session.layout);
    this.buffer = buffer;
    this.#evaluator = new Evaluator(this.#reader, {
      variable: (number) => this.variable(number)?.value,
      collect(address, length, untilNul) {
        buffer.addMemory(address, length, untilNul);
        return !buffer.overflowed;
      },
      collectVariable: (number) => {
        const variable = this.variable(number);
        if (variable) buffer.addVariable(number, variable.value);
        return variable !== undefined;
      },
    });
  }

  get state(): TraceState {
    return this.#state;
  }

  /** The number of the tracepoint that ended the trace, or 0. */
  get stoppingTracepoint(): number {
    return this.#stoppingTracepoint;
  }

  /** Takes in the tracepoint that was filled in past the last. A running trace starts to use it. */
  addTracepoint(): Outcome {
    const failure = this.#state === TraceState.Running ? this.#insert(this.pointCount) : undefined;
    if (!failure) this.pointCount++;
    return failure;
  }

  /** Until the next request, the newest tracepoint lacks some actions, and so collects nothing. */
  expectMoreActions(): void {
    this.#unfinishedRequest = this.#session.requestCount;
  }

  point(number: number, address: Address): Tracepoint | undefined {
    for (let index = 0; index < this.pointCount; index++) {
      const point = this.points[index];
      if (point.number === number && addressDistance(address, point.address) === 0) return point;
    }
  }

  variable(number: number): TraceStateVariable | undefined {
    for (let index = 0; index < this.variableCount; index++) {
      if (this.variables[index].number === number) return this.variables[index];
    }
  }

  clear(): void {
    this.stop(TraceState.NotRun, 0);
    this.#state = TraceState.NotRun;
    this.#stoppingTracepoint = 0;
    this.pointCount = 0;
    this.variableCount = 0;
    this.expressions.end = 0;
    this.buffer.clear();
  }

  start(): Outcome {
    this.stop(TraceState.NotRun, 0);
    this.buffer.clear();
    for (let index = 0; index < this.variableCount; index++) {
      const { value, initial } = this.variables[index];
      value.set(initial.low, initial.high);
    }
    for (let index = 0; index < this.pointCount; index++) {
      const point = this.points[index];
      point.hits = 0;
      point.bytesCollected = 0;
      const failure = this.#insert(index);
      if (!failure) continue;
      this.#removeFromTarget(index);
      return failure;
    }
    this.#state = TraceState.Running;
  }

  stop(state: TraceState, tracepoint: number): void {
    if (this.#state !== TraceState.Running) return;
    this.#state = state;
    this.#stoppingTracepoint = tracepoint;
    this.#removeFromTarget(this.pointCount);
  }

  hit(address: Address, thread: number): void {
    this.#reader.thread = thread;
    const unfinished = this.#unfinishedRequest === this.#session.requestCount;
    const count = unfinished ? this.pointCount - 1 : this.pointCount;
    for (let index = 0; this.#state === TraceState.Running && index < count; index++) {
      const point = this.points[index];
      if (point.enabled && addressDistance(address, point.address) === 0)
        this.#collect(point, index);
    }
  }

  #collect(point: Tracepoint, index: number): void {
    const { expressions, buffer } = this;
    const evaluator = this.#evaluator;
    const frameStart = buffer.end;
    let at = point.expressionsStart;
    if (at < point.expressionsEnd && expressions.bytes[at] === ExpressionKind.Condition) {
      const ran = evaluator.run(expressions.bytes, at + EXPRESSION_HEADER, expressions.after(at));
      // A condition may not collect: there is no frame yet.
      buffer.end = frameStart;
      if (!ran) return this.stop(TraceState.ConditionFailed, point.number);
      if (!evaluator.truth) return;
      at = expressions.after(at);
    }
    buffer.addFrame(index);
    if (point.collectsRegisters) buffer.addRegisters();
    // An action that meets a null pointer keeps what it has, and the others go on.
    for (; at < point.expressionsEnd; at = expressions.after(at)) {
      evaluator.run(expressions.bytes, at + EXPRESSION_HEADER, expressions.after(at));
    }
    if (buffer.overflowed) {
      buffer.end = frameStart;
      return this.stop(TraceState.BufferFull, 0);
    }
    buffer.frames++;
    point.bytesCollected += buffer.end - frameStart;
    point.hits++;
    if (point.hits === point.passCount) this.stop(TraceState.PassCountReached, point.number);
  }

  #isFirstAtAddress(index: number): boolean {
    let first = 0;
    while (addressDistance(this.points[first].address, this.points[index].address) !== 0) first++;
    return first === index;
  }

  #insert(index: number): Failure | undefined {
    if (this.#isFirstAtAddress(index))
      return failureIn(this.#target.add(this.points[index].address));
  }

  #removeFromTarget(count: number): void {
    for (let index = 0; index < count; index++) {
      if (this.#isFirstAtAddress(index)) this.#target.remove(this.points[index].address);
    }
  }
}
