import { TextBuffer } from "../../bytes/text-buffer.js";
import type { AgentExpressions } from "../../ext/agent/agent-expressions.js";
import type { ConsoleOutput } from "../../ext/console-output.js";
import { Address } from "../../stub/address.js";
import type { RunControl } from "../../stub/run/run-control.js";
import type { SingleThreadTarget } from "../../stub/run/targets.js";
import { Signal } from "../../stub/signal.js";
import type { AddressSpace } from "./address-space.js";
import { Cause, Code, Reg, type Chip } from "./chip.js";
import { explainFault } from "./faults.js";
import { ThumbInstruction, isGdbBreakpoint, Thumb } from "./instruction.js";
import { BoardSemihosting, Served } from "./semihosting.js";
import { BreakpointKind } from "./breakpoints.js";
import { SteppedWatchpoints } from "./watchpoints.js";

export const enum Mode {
  Halted,
  Continuing,
  Stepping,
}

/** Whom the program tells of its stops. */
export type StopListener = Pick<
  RunControl,
  "stopped" | "hitBreakpoint" | "hitWatchpoint" | "exited" | "terminated"
>;

const enum Limit {
  /** Traps handled in one slice, which bounds the time that the runtime's other work waits. */
  TrapsPerSlice = 16,
  LongestMessage = 128,
  LongestPrintf = 512,
}

/**
 * Runs the native program. ARMv6-M gives it no debug hardware, so a step is a trap at the computed
 * next pc, and a watchpoint makes it run step by step.
 */
export class NativeProgram implements SingleThreadTarget {
  // XS finds a property by walking them in order, so the busiest come first.
  mode = Mode.Halted;
  readonly #chip: Chip;
  /** The instruction of the step under way, and the trap that ends it. */
  #stepFrom: number = Code.Nowhere;
  #stepTo: number = Code.Nowhere;
  /** Whether the pc is at a breakpoint whose condition was false. */
  #passing = false;
  /** Whether a semihosting call waits for room in the console. */
  #blocked = false;
  #rangeEnd = 0;
  readonly watchpoints = new SteppedWatchpoints();
  readonly #instruction: ThumbInstruction;
  readonly #space: AddressSpace;
  #rangeStart = 0;
  /** Where the program has stopped at a `BKPT` of its own. */
  #ownBreakpoint: number = Code.Nowhere;
  /** Where it has called `abort`. */
  #abortedAt: number = Code.Nowhere;
  /** Whether this client has put a breakpoint instruction into memory by itself. */
  clientWritesBreakpoints = false;
  /** Set by whoever runs the program, before it does. */
  stops!: StopListener;
  /** Whose registers its breakpoints' conditions read. */
  thread = 1;
  readonly #agent: AgentExpressions;
  readonly #address = new Address();
  readonly #console: ConsoleOutput;
  readonly #semihosting: BoardSemihosting;
  /** The line that `printMessage` will print. */
  readonly message = new TextBuffer(Limit.LongestMessage);

  constructor(chip: Chip, space: AddressSpace, console: ConsoleOutput, agent: AgentExpressions) {
    this.#chip = chip;
    this.#space = space;
    this.#console = console;
    this.#agent = agent;
    this.#instruction = new ThumbInstruction(chip);
    this.#semihosting = new BoardSemihosting(chip, space, console);
  }

  /** Gives the CPU to the program for a while. Returns whether it wants another turn. */
  runSlice(): boolean {
    for (let turn = 0; turn < Limit.TrapsPerSlice; turn++) {
      if (this.mode === Mode.Halted) return false;
      // The next `dprintf` would find no room.
      const console = this.#console;
      if (this.#passing && console.room < Limit.LongestPrintf && console.flowing) return false;
      if (this.#blocked) {
        this.#serveCall();
        if (this.#blocked) return false;
      } else if (!this.#advance()) break;
    }
    return this.mode !== Mode.Halted;
  }

  step(signal: number): void {
    if (signal === Signal.ABRT && this.#endIfAborted()) return;
    this.mode = Mode.Stepping;
    if (this.#skipOwnBreakpoint()) this.#arrive(this.#chip.register(Reg.Pc));
    // Most steps end here, which spares the stub a second pass.
    else this.#advance();
  }

  resume(signal: number): void {
    if (signal === Signal.ABRT && this.#endIfAborted()) return;
    this.mode = Mode.Continuing;
    this.#skipOwnBreakpoint();
  }

  /** Makes the next step go on for as long as the pc is in this range. */
  setRange(start: Address, end: Address): void {
    this.#rangeStart = start.low;
    this.#rangeEnd = end.low;
  }

  interrupt(): void {
    this.#stop(Signal.INT);
  }

  onConnect(): void {
    this.clientWritesBreakpoints = false;
  }

  onKill(): void {
    this.reset();
  }

  /** Halts the program at its first instruction, and tells nobody. */
  reset(): void {
    this.halt();
    this.#ownBreakpoint = Code.Nowhere;
    this.#abortedAt = Code.Nowhere;
    this.#semihosting.reset();
    this.#chip.reset();
  }

  /** gdb passes the signal on after a `load` too, when it is no longer the program's. */
  #endIfAborted(): boolean {
    if (this.#chip.register(Reg.Pc) !== this.#abortedAt) return false;
    this.reset();
    this.stops.terminated(Signal.ABRT);
    return true;
  }

  #skipOwnBreakpoint(): boolean {
    const at = this.#ownBreakpoint;
    if (at === Code.Nowhere) return false;
    this.#ownBreakpoint = Code.Nowhere;
    const isThere = this.#chip.register(Reg.Pc) === at;
    if (isThere) this.#chip.setRegister(Reg.Pc, at + 2);
    return isThere;
  }

  /** Halts the program where it is, and tells nobody. */
  halt(): void {
    this.mode = Mode.Halted;
    this.#stepFrom = Code.Nowhere;
    this.#rangeEnd = 0;
    this.#passing = false;
    this.#blocked = false;
  }

  #stop(signal: number): void {
    this.halt();
    this.stops.stopped(signal);
  }

  printMessage(): void {
    this.#console.write(this.message.line());
    this.message.clear();
  }

  #stopWithMessage(signal: number): void {
    this.printMessage();
    this.#stop(signal);
  }

  /** Runs to the next trap and deals with it. False if the runtime has work to do first. */
  #advance(): boolean {
    const chip = this.#chip;
    if (this.#stepFrom === Code.Nowhere) {
      const mustStep =
        this.mode === Mode.Stepping ||
        this.#passing ||
        (this.watchpoints.count > 0 && chip.breakpointAt(chip.register(Reg.Pc)) === 0);
      if (mustStep && !this.#planStep()) return true;
    }
    const from = this.#stepFrom;
    const to = from === Code.Nowhere ? from : this.#stepTo;

    const cause = chip.run(from, to, this.#console.flowing);
    for (let at = chip.takeOverwritten(); at !== Code.Nowhere; at = chip.takeOverwritten()) {
      this.message.text("The program overwrote the breakpoint at 0x").hex(at, 8);
      this.message.text(", and may have run past it. It is set again.");
      this.printMessage();
    }

    if (cause === Cause.Interrupted) return false;
    const pc = chip.register(Reg.Pc);
    if (cause === Cause.HardFault && (pc === to || (pc !== from && chip.breakpointAt(pc) !== 0))) {
      this.#arrive(pc);
    } else this.#onOwnTrap(cause, pc);
    return true;
  }

  /** Sets `stepFrom` and `stepTo`. False if the step has come to its end without running. */
  #planStep(): boolean {
    const pc = this.#chip.register(Reg.Pc);
    const space = this.#space;
    const instruction = this.#instruction.fetch(pc);
    const watch = this.watchpoints.count > 0 && this.watchpoints.hitBy(instruction);
    if (watch) {
      this.halt();
      this.stops.hitWatchpoint(watch, this.watchpoints.address);
      return false;
    }
    if (instruction.isBeyondArmV6M()) {
      this.#onOwnTrap(Cause.HardFault, pc);
      return false;
    }
    let next = instruction.next();
    if (next === pc + Thumb.Bit) {
      // The trap would take this very instruction's place. A plain endless loop needs none.
      const isOneStep = this.mode === Mode.Stepping && this.#rangeEnd === 0;
      if (instruction.applyWithoutBranching() || isOneStep) {
        this.#arrive(pc);
        return false;
      }
      next = 0;
    } else if (next & Thumb.Bit && !space.inRam(next)) {
      // An `svc` that has no handler comes straight back to the runtime.
      const wouldEscape = space.isFixedCode(next) && instruction.opcode >> 8 !== 0xdf;
      next = space.inRam(instruction.returnAddress) ? instruction.returnAddress : 0;
      if (wouldEscape && next === 0) {
        this.message.text("Cannot step outside the program's RAM. Continue with no watchpoint.");
        this.#stopWithMessage(Signal.STOP);
        return false;
      }
    }
    this.#stepFrom = pc;
    // A branch to anywhere else faults, which ends the step as well as a trap does.
    this.#stepTo = next & Thumb.Bit ? next - Thumb.Bit : Code.Nowhere;
    return true;
  }

  /** The program has come to `pc` by a step, or is at a breakpoint there. */
  #arrive(pc: number): void {
    this.#stepFrom = Code.Nowhere;
    const kinds = this.#chip.breakpointAt(pc);
    const kind = kinds & BreakpointKind.Software ? "software" : "hardware";
    this.#passing = kinds !== 0;
    if (kinds !== 0 && this.#agent.shouldStop(kind, this.#address.set(pc), this.thread)) {
      this.halt();
      this.stops.hitBreakpoint(kind);
    } else if (this.mode === Mode.Stepping && (pc >= this.#rangeEnd || pc < this.#rangeStart)) {
      this.#stop(Signal.TRAP);
    }
  }

  /** A fault, or a `BKPT` that is part of the program. */
  #onOwnTrap(cause: Cause, pc: number): void {
    const instruction = this.#instruction.fetch(pc);
    const isFault = cause === Cause.HardFault;
    if (isFault && this.clientWritesBreakpoints && isGdbBreakpoint(instruction.opcode)) {
      this.#stop(Signal.TRAP);
    } else if (!isFault || (instruction.opcode & 0xff00) !== Thumb.Breakpoint) {
      this.#stopWithMessage(
        explainFault(cause, instruction, this.#chip, this.#space, this.message),
      );
    } else if (instruction.opcode === Thumb.SemihostingCall) this.#serveCall();
    else {
      this.#ownBreakpoint = pc;
      this.#stop(Signal.TRAP);
    }
  }

  #serveCall(): void {
    const served = this.#semihosting.serve();
    this.#blocked = served === Served.Blocked;
    if (served === Served.Exited) {
      this.reset();
      this.stops.exited(this.#semihosting.exitCode);
    } else if (served === Served.Aborted) {
      this.#abortedAt = this.#chip.register(Reg.Pc);
      this.#stop(Signal.ABRT);
    } else if (served === Served.Done) {
      const pc = this.#chip.register(Reg.Pc);
      this.#chip.setRegister(Reg.Pc, pc + 2);
      if (pc === this.#stepFrom) this.#arrive(pc + 2);
    }
  }
}
