import type { ByteView } from "../../bytes/byte-view.js";
import { Char } from "../../bytes/char.js";
import { isStoredAddress, storeAddress, type Address } from "../../stub/address.js";
import { type Extension } from "../../stub/extension.js";
import { MALFORMED, TABLE_FULL, type Outcome } from "../../stub/failure.js";
import { runnerOf, type Runner } from "../../stub/run/runner.js";
import type { Session } from "../../stub/session.js";
import { BreakpointExpressionsSlot, type BreakpointExpressions } from "../breakpoints.js";
import { Evaluator, type Effects } from "./evaluator.js";
import { Printf } from "./printf.js";
import {
  EXPRESSION_MARK,
  EXPRESSION_HEADER,
  ExpressionKind,
  ExpressionPool,
  skipExpression,
} from "./expression-pool.js";
import { TargetReader } from "./target-reader.js";

/** What breakpoints can do on the target, and how many. */
export interface AgentOptions {
  /** Takes the text of each `dprintf`, at most 512 bytes. Without it, only conditions are offered. */
  print?(text: ByteView): void;
  /** How many breakpoints can have conditions or commands. The default is 32. */
  capacity?: number;
  /** The bytes of bytecode that they can have in all. The default is 2,048. */
  bytecodeCapacity?: number;
}

/** Where a target asks, at each breakpoint that it reaches, whether to stop. */
export interface AgentExpressions extends Extension {
  /**
   * True if the breakpoint has no condition, or one that holds or cannot be evaluated. A `dprintf`
   * prints instead, and gives false. The thread's registers must be readable, with the pc here.
   */
  shouldStop(kind: "software" | "hardware", address: Address, thread?: number): boolean;
  /** The same answer with no printing, for a target that is replaying its history. */
  wouldStop(kind: "software" | "hardware", address: Address, thread?: number): boolean;
}

/** The words of an entry, after the four of its address. */
const enum Field {
  Type = 4,
  Process,
  /** Where its expressions end in the pool. They start where the entry before's end. */
  End,
  Count,
}

/** The expressions of each breakpoint that has any. */
class ExpressionTable implements BreakpointExpressions {
  readonly #entries: Uint32Array;
  #used = 0;
  readonly #pool: ExpressionPool;
  readonly #reader: TargetReader;
  readonly #evaluator: Evaluator;
  readonly #runner: Runner;
  readonly #takesCommands: boolean;

  constructor(session: Session, options: AgentOptions) {
    this.#entries = new Uint32Array((options.capacity ?? 32) * Field.Count);
    this.#pool = new ExpressionPool(options.bytecodeCapacity ?? 2048);
    this.#reader = new TargetReader(session);
    this.#evaluator = new Evaluator(this.#reader, printing(this.#reader, options));
    this.#runner = runnerOf(session);
    this.#takesCommands = options.print !== undefined;
  }

  check(address: Address, type: number, process: number): Outcome {
    const request = this.#runner.session.request;
    const start = request.start;
    const size = this.#readExpressions(false);
    if (request.failed()) return MALFORMED;
    request.start = start;
    const at = this.#find(address, type, process);
    const freed = at < 0 ? 0 : this.#entries[at + Field.End] - this.#startOf(at);
    const noEntry = at < 0 && this.#used === this.#entries.length;
    if (size > 0 && (noEntry || size > this.#pool.room + freed)) return TABLE_FULL;
  }

  store(address: Address, type: number, process: number): void {
    this.drop(address, type, process);
    if (this.#readExpressions(true) === 0) return;
    const at = this.#used;
    storeAddress(address, this.#entries, at);
    this.#entries[at + Field.Type] = type;
    this.#entries[at + Field.Process] = process;
    this.#entries[at + Field.End] = this.#pool.end;
    this.#used += Field.Count;
  }

  drop(address: Address, type: number, process: number): void {
    const entries = this.#entries;
    let at = this.#find(address, type, process);
    if (at < 0) return;
    const start = this.#startOf(at);
    const end = entries[at + Field.End];
    this.#pool.remove(start, end);
    entries.copyWithin(at, at + Field.Count, this.#used);
    for (this.#used -= Field.Count; at < this.#used; at += Field.Count)
      entries[at + Field.End] -= end - start;
  }

  decide(type: number, address: Address, thread: number, runsCommands: boolean): boolean {
    const entry =
      this.#used === 0
        ? -1
        : this.#find(address, type, this.#runner.inferior.memoryOwnerOf(thread));
    if (entry < 0) return true;
    const pool = this.#pool;
    const evaluator = this.#evaluator;
    const end = this.#entries[entry + Field.End];
    this.#reader.thread = thread;
    let at = this.#startOf(entry);
    let holds = pool.bytes[at] !== ExpressionKind.Condition;
    for (; at < end && pool.bytes[at] === ExpressionKind.Condition; at = pool.after(at)) {
      if (holds) continue;
      const ran = evaluator.run(pool.bytes, at + EXPRESSION_HEADER, pool.after(at));
      if (!ran || evaluator.truth === undefined) return true;
      holds = evaluator.truth;
    }
    if (!holds || at === end) return holds;
    for (; runsCommands && at < end; at = pool.after(at)) {
      if (!evaluator.run(pool.bytes, at + EXPRESSION_HEADER, pool.after(at))) return true;
    }
    return false;
  }

  /** Reads `X…X…;cmds:persist,X…X…`, and returns the room that it takes in the pool. */
  #readExpressions(keep: boolean): number {
    const request = this.#runner.session.request;
    let kind = ExpressionKind.Condition;
    let size = 0;
    while (request.start < request.end && !request.malformed) {
      request.take(Char.Semicolon);
      if (this.#takesCommands && kind === ExpressionKind.Condition && request.takeText("cmds:")) {
        kind = ExpressionKind.Action;
        request.takeFlag();
        request.expect(Char.Comma);
      }
      request.expect(EXPRESSION_MARK);
      const before = this.#pool.end;
      if (keep) this.#pool.take(kind, request);
      size += keep ? this.#pool.end - before : EXPRESSION_HEADER + skipExpression(request);
    }
    return size;
  }

  #startOf(at: number): number {
    return at === 0 ? 0 : this.#entries[at - Field.Count + Field.End];
  }

  #find(address: Address, type: number, process: number): number {
    const entries = this.#entries;
    for (let at = 0; at < this.#used; at += Field.Count) {
      const same = entries[at + Field.Type] === type && entries[at + Field.Process] === process;
      if (same && isStoredAddress(address, entries, at)) return at;
    }
    return -1;
  }
}

function printing(reader: TargetReader, options: AgentOptions): Effects {
  if (!options.print) return {};
  const printf = new Printf(reader);
  return {
    printf(code, start, end, args, top, count) {
      const formatted = printf.run(code, start, end, args, top, count);
      if (formatted) options.print?.(printf.output);
      return formatted;
    },
  };
}

/** Breakpoint conditions and `dprintf` on the target, with no trip to the debugger for each hit. */
export function agentExpressions(options: AgentOptions = {}): AgentExpressions {
  let table: ExpressionTable | undefined;
  const decide = (kind: string, address: Address, thread: number, runsCommands: boolean): boolean =>
    !table || table.decide(kind === "software" ? 0 : 1, address, thread, runsCommands);

  return {
    shouldStop: (kind, address, thread = 1) => decide(kind, address, thread, true),
    wouldStop: (kind, address, thread = 1) => decide(kind, address, thread, false),
    role: "extension",
    install(session) {
      table = new ExpressionTable(session, options);
      session.sharedPart(BreakpointExpressionsSlot).table = table;
      session.advertise(
        options.print ? "ConditionalBreakpoints+;BreakpointCommands+" : "ConditionalBreakpoints+",
      );
    },
  };
}
