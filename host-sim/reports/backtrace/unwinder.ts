import type { FrameRule } from "../../../tools/formats/dwarf/call-frames.js";
import type { Program } from "../../../tools/formats/program.js";
import type { ProgramSymbol } from "../../../tools/formats/symbols.js";
import { LR, SP } from "../../cpu/shared/operations.js";
import type { Core } from "../../machine/core.js";
import type { Machine } from "../../machine/machine.js";
import { contains } from "../../memory/span.js";
import type { LiftedInstruction } from "../../translator/lifted-instruction.js";
import { PlainAddressing } from "../../translator/plain-addressing.js";
import { CodeWalk } from "./code-walk.js";
import { BankedExceptions, type ExceptionFrames, StackedExceptions } from "./exception-frames.js";
import type { Position } from "./exception-frames.js";
import { FrameRegisters, stepFor, type UnwindStep } from "./frame-registers.js";

/** A frame of the machine's stack. Equal frames are the same object. */
export type Frame = CodeFrame | { readonly exception: string };

export interface CodeFrame extends Position {
  readonly pc: number;
  /** An address within the instruction that is running or calling. */
  readonly address: number;
}

interface KnownFrame extends CodeFrame {
  readonly isMain: boolean;
  /** As a caller: `sure` just after a call, and `possible` elsewhere within a function. */
  readonly standing: "sure" | "possible" | "false";
  /** The ways to its caller, which are worked out as they are needed. */
  readonly steps: (UnwindStep | undefined)[];
  lastCaller: KnownFrame | undefined;
}

/** That of a function's first instruction. */
const AT_ENTRY: FrameRule = { cfaRegister: SP, cfaOffset: 0, saved: new Map() };
const CALL_SIZES = [4, 2];
/** Eight vectors, and the eight addresses that they usually load. */
const VECTOR_TABLE_SIZE = 64;

/** Finds the frames on a core's stack. It keeps what it learns of the code, so that a profile is cheap. */
export class Unwinder {
  readonly #machine: Machine;
  readonly #program: Program;
  readonly #addressing: PlainAddressing;
  readonly #registers: FrameRegisters;
  readonly #isCortexM: boolean;
  /** By key. */
  readonly #running = new Map<number, KnownFrame>();
  readonly #calling = new Map<number, KnownFrame>();
  readonly #exceptions = new Map<string, Frame>();
  readonly #functionWalks = new Map<ProgramSymbol, CodeWalk>();
  readonly #vectorWalks = new Map<string, CodeWalk>();

  constructor(machine: Machine, program: Program) {
    this.#machine = machine;
    this.#program = program;
    this.#addressing = new PlainAddressing(machine.memory.backing, []);
    this.#registers = new FrameRegisters(machine.bus);
    this.#isCortexM = machine.cores[0].description.generalRegisters.includes("xpsr");
  }

  /** At most `most` frames, innermost first. Like gdb, it stops at `main`. */
  unwind(core: Core, most: number): Frame[] {
    const registers = this.#registers;
    const exceptions = this.#isCortexM
      ? new StackedExceptions(core, this.#machine.bus)
      : new BankedExceptions(core, (base, offset) => this.#walkVector(base, offset));
    registers.load(core);
    const frames: Frame[] = [];
    for (let frame = this.#frameAt(core.key, false); ;) {
      frames.push(frame);
      if (frame.isMain || frames.length >= most) return frames;
      let interruption = exceptions.leaveHandler(frame, registers);
      if (!interruption) {
        const step = this.#chooseStep(frame, exceptions);
        if (!step) return frames;
        registers.unwindBy(step);
        const link = registers.values[LR];
        if (!exceptions.isExceptionReturn(link)) {
          frame = this.#callerOf(frame, link);
          continue;
        }
        interruption = exceptions.unstack(link, registers);
        if (!interruption) return frames;
      }
      frames.push(this.#exceptionFrame(interruption.name));
      frame = this.#frameAt(interruption.key, interruption.isReturn);
    }
  }

  /** The first step that leads to a caller which makes sense. */
  #chooseStep(frame: KnownFrame, exceptions: ExceptionFrames): UnwindStep | undefined {
    const registers = this.#registers;
    let possible: UnwindStep | undefined;
    for (let attempt = 0; attempt < 2; attempt++) {
      // Compilers describe a frame well at its calls, but often not in an epilogue.
      const isFromDwarf = frame.isReturn === (attempt === 0);
      if (frame.steps.length === attempt) {
        const rule = isFromDwarf ? this.#dwarfRule(frame) : this.#walkedRule(frame);
        frame.steps.push(rule && stepFor(rule));
      }
      const step = frame.steps[attempt];
      if (!step) continue;
      const height = (registers.cfaBy(step) - registers.values[SP]) | 0;
      if (height < 0) continue;
      const link = registers.linkBy(step);
      if (exceptions.isExceptionReturn(link)) return step;
      // A function that has called must have put its return address on the stack.
      if (height === 0 && frame.isReturn) continue;
      const { standing } = this.#callerOf(frame, link);
      if (standing === "sure") return step;
      if (standing === "possible" && isFromDwarf) possible = step;
    }
    return possible;
  }

  #callerOf(frame: KnownFrame, link: number): KnownFrame {
    if (frame.lastCaller?.key !== link) frame.lastCaller = this.#frameAt(link, true);
    return frame.lastCaller;
  }

  #dwarfRule({ address }: CodeFrame): FrameRule | undefined {
    return this.#program.debugInfo.frameRuleAt(address);
  }

  #walkedRule(frame: CodeFrame): FrameRule | undefined {
    const { symbols } = this.#program;
    const { key, isReturn, address } = frame;
    // A call through a bad pointer has not yet touched lr.
    if (!symbols.isCode(address)) return symbols.all.length > 0 ? AT_ENTRY : undefined;
    // A local label may start a function, or only a loop.
    const symbol = symbols.functionAt(address, ({ global, kind }) => global || kind === "function");
    for (const entry of [symbol, symbols.functionAt(address)]) {
      const rule = entry && this.#walkFunction(entry, key & 1).ruleAt(key, isReturn);
      if (rule) return rule;
    }
    // Thumb code for ARMv4T calls through a pointer by way of a `bx` just past its own end.
    if (!symbol) return !isReturn && this.#lift(key).flow === "jump" ? AT_ENTRY : undefined;
    if (symbol.size === 0 || this.#dwarfRule(frame)) return undefined;
    return this.#walkFunction(symbol, key & 1).ruleInSwitch;
  }

  #walkFunction(symbol: ProgramSymbol, thumb: number): CodeWalk {
    const { address: start, size } = symbol;
    const entry = start | (size > 0 ? Number(symbol.thumb) : thumb);
    const walk =
      this.#functionWalks.get(symbol) ??
      this.#walk(entry, size > 0 ? (address) => contains({ start, size }, address) : undefined);
    this.#functionWalks.set(symbol, walk);
    return walk;
  }

  /** A program can change its vectors as it runs, so a walk is kept for the table as it was. */
  #walkVector(base: number, offset: number): CodeWalk | undefined {
    const { bus } = this.#machine;
    if (bus.peekWord((base + offset) | 0) === 0) return undefined;
    let table = `${base + offset}`;
    for (let at = 0; at < VECTOR_TABLE_SIZE; at += 4) table += ` ${bus.peekWord((base + at) | 0)}`;
    const walk = this.#vectorWalks.get(table) ?? this.#walk((base + offset) | 0);
    this.#vectorWalks.set(table, walk);
    return walk;
  }

  #walk(entry: number, isWithin?: (address: number) => boolean): CodeWalk {
    const { bus } = this.#machine;
    const { symbols } = this.#program;
    const code = {
      lift: (key: number, context: number) => this.#lift(key, context),
      peekWord: (address: number) => bus.peekWord(address),
      holds: (address: number) =>
        (isWithin?.(address) ?? bus.peekWord(address & ~3) !== 0) &&
        symbols.contentAt(address >>> 0) !== "data",
      isBounded: isWithin !== undefined,
    };
    return new CodeWalk(code, entry);
  }

  #lift(key: number, context = 0): LiftedInstruction {
    return this.#machine.cores[0].lift(key, this.#addressing, context);
  }

  #frameAt(key: number, isReturn: boolean): KnownFrame {
    const known = isReturn ? this.#calling : this.#running;
    let frame = known.get(key);
    if (frame) return frame;
    const pc = (key & ~1) >>> 0;
    const address = isReturn ? pc - 1 : pc;
    const isMain = this.#program.symbols.functionAt(address)?.name === "main";
    const standing = isReturn ? this.#standingOf(key) : "false";
    frame = { key, isReturn, pc, address, isMain, standing, steps: [], lastCaller: undefined };
    known.set(key, frame);
    return frame;
  }

  #standingOf(key: number): KnownFrame["standing"] {
    const { symbols } = this.#program;
    const pc = (key & ~1) >>> 0;
    if (pc === 0 || !symbols.isCode(pc - 1)) return "false";
    const followsCall = CALL_SIZES.some((size) => {
      const previous = this.#lift((key - size) | 0);
      return previous.flow === "call" && previous.size === size;
    });
    if (followsCall) return "sure";
    // An RTOS makes a task return to the start of a function, which has not called it.
    return symbols.functionAt(pc)?.address === pc ? "false" : "possible";
  }

  #exceptionFrame(exception: string): Frame {
    const frame = this.#exceptions.get(exception) ?? { exception };
    this.#exceptions.set(exception, frame);
    return frame;
  }
}
