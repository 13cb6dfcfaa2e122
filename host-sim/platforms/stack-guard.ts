import { hex } from "../../tools/formats/hex.js";
import type { Program } from "../../tools/formats/program.js";
import { SP } from "../cpu/shared/operations.js";
import type { Core } from "../machine/core.js";
import { Halt } from "../machine/fault.js";
import type { Machine } from "../machine/machine.js";
import type { Probe } from "../machine/probe.js";
import { contains } from "../memory/span.js";
import type { Watchpoint } from "../memory/watchpoints.js";
import { binary, load, type Operation, readsOf } from "../translator/expression.js";
import { subtract, variable } from "../translator/expression.js";
import { ALWAYS } from "../translator/flags.js";
import type { LiftedInstruction } from "../translator/lifted-instruction.js";
import { PlainAddressing } from "../translator/plain-addressing.js";
import { REGISTER_VARIABLES, STACK_WINDOW } from "../translator/variables.js";
import { Op } from "../translator/wasm.js";
import { StackFloors } from "./stack-floors.js";

/** The first time in a run that a stack grew through its floor. */
export interface StackOverflow {
  readonly time: number;
  /** Such as `into the heap`. */
  readonly fall: string;
  readonly backtrace: readonly string[];
}

/** How the cause of a strict stop starts. */
export const STACK_OVERFLOW = "stack overflow";

/** That of all the FPU's registers. */
const LARGEST_PUSH = 128;

/** What an instruction leaves in sp, if it adds to it or subtracts. Any other change switches stacks. */
function adjustmentOf({ statements, flow }: LiftedInstruction): Operation | undefined {
  const firstSet = (index: number): unknown =>
    statements.find(({ kind, destination }) => kind === "set" && destination === index)?.value;
  let value = (flow === "interpret" ? undefined : firstSet(SP)) as Operation | undefined;
  if (value?.op === Op.local_get) value = firstSet(value.immediate) as Operation | undefined;
  const isSum = (value?.op === Op.add || value?.op === Op.sub) && value.first === variable(SP);
  return isSum && !(readsOf(value) & ~REGISTER_VARIABLES) ? value : undefined;
}

/** By how many bytes it grows the stack, if that is fixed. */
function growthOf({ op, second }: Operation): number | undefined {
  if (typeof second !== "number") return undefined;
  return op === Op.sub ? second : -second;
}

/**
 * Notices when a stack grows through its floor, and if `strict` stops the first write below it.
 * Translated code exits before it takes sp out of its room, so all else happens in the interpreter.
 */
export class StackGuard implements Probe {
  /** Gives the backtrace of an overflow, which must be taken before the damage spreads. */
  traceStack: (core: Core) => string[] = () => [];
  #overflow: StackOverflow | undefined;
  #program: Program | undefined;
  #knownFloors: StackFloors | undefined;
  #floor = 0;
  #ceiling = 0;
  #heapEnd = 0;
  #taskFloor = 0;
  /** Whether sp is at the floor because the stack is full, rather than at the top of another. */
  #isFull = false;
  /** The protection of what an overflow covers, until that core's sp is back above `sp`. */
  #covered: { core: Core; sp: number; protection: Watchpoint } | undefined;
  /** By key. */
  readonly #fixedGrowths = new Map<number, number>();
  readonly #machine: Machine;
  readonly #inner: Probe;
  readonly #addressing: PlainAddressing;
  readonly #strict: boolean;
  readonly #isReplaying: () => boolean;

  /** A run that is replayed has not stopped here, though this guard may see more than its own did. */
  constructor(machine: Machine, strict: boolean, isReplaying: () => boolean) {
    this.#isReplaying = isReplaying;
    this.#machine = machine;
    this.#strict = strict;
    this.#addressing = new PlainAddressing(machine.memory.backing, []);
    this.#inner = machine.probe;
    machine.probe = this;
    machine.beforeShortBurst = (core) => this.#follow(core.stackPointer >>> 0);
  }

  get overflow(): StackOverflow | undefined {
    const overflow = this.#overflow;
    return overflow && overflow.time <= this.#machine.clock.now ? overflow : undefined;
  }

  /** Starts afresh, with the program whose symbols describe memory, if one does. */
  reset(program: Program | undefined): void {
    if (program !== this.#program) this.#knownFloors = undefined;
    this.#program = program;
    this.#overflow = undefined;
    this.#ceiling = -1;
    this.#isFull = false;
    this.#fixedGrowths.clear();
    this.#uncover();
  }

  prepare(instruction: LiftedInstruction): boolean {
    const { sbrk } = this.#floors();
    if (sbrk && contains(sbrk, instruction.address)) return false;
    const adjusted = instruction.writes & (1 << SP) ? adjustmentOf(instruction) : undefined;
    if (adjusted && (growthOf(adjusted) ?? 1) > 0) {
      const height = subtract(adjusted, load(Op.load, 0, STACK_WINDOW));
      instruction.exitFirstIf(binary(Op.gt_u, height, load(Op.load, 0, STACK_WINDOW + 4)));
    }
    return this.#inner.prepare(instruction);
  }

  interpret(core: Core, maxInstructions: number): number {
    const { key, mode } = core;
    const sp = core.stackPointer >>> 0;
    this.#follow(sp);
    if (this.#floors().task?.hasSavedAcrossStackStart && !this.overflow)
      this.#noteSavedContext(core);
    if (this.#covered?.core === core && sp > this.#covered.sp) this.#uncover();
    // A push writes as it moves sp, so it has to be seen coming.
    const room = sp - this.#floor;
    const isTight = room < LARGEST_PUSH;
    if (isTight && this.#fixedGrowthAt(core) > room) {
      this.#noteOverflow(core, sp, sp - this.#fixedGrowthAt(core));
    }
    const end = this.#inner.interpret(core, isTight || this.#strict ? 1 : maxInstructions);
    const after = core.stackPointer >>> 0;
    if (after <= this.#floor && core.mode === mode && this.#onlyAdjusts(core, key, end)) {
      this.#isFull = after === this.#floor;
      if (!this.#isFull) this.#noteOverflow(core, sp, after);
    }
    if (this.#floors().heapEnd !== this.#heapEnd) this.#findRoom(after);
    return end;
  }

  #floors(): StackFloors {
    this.#knownFloors ??= new StackFloors(this.#machine, this.#program);
    return this.#knownFloors;
  }

  #follow(sp: number): void {
    const { task } = this.#floors();
    const hasSwitched = task !== undefined && task.stackStart !== this.#taskFloor;
    if (hasSwitched || sp <= this.#floor || sp > this.#ceiling) this.#findRoom(sp);
  }

  #findRoom(sp: number): void {
    const floors = this.#floors();
    this.#heapEnd = floors.heapEnd;
    this.#taskFloor = floors.task?.stackStart ?? 0;
    this.#isFull &&= sp === this.#floor;
    if (this.#isFull) return;
    const { floor, ceiling } = floors.roomAround(sp);
    this.#floor = floor;
    this.#ceiling = ceiling;
    const lowest = Math.max(floor + 1, 0);
    const { words } = this.#machine.memory.backing;
    words[STACK_WINDOW / 4] = lowest;
    words[STACK_WINDOW / 4 + 1] = ceiling - lowest;
  }

  #fixedGrowthAt(core: Core): number {
    let growth = this.#fixedGrowths.get(core.key);
    if (growth !== undefined) return growth;
    const instruction = core.lift(core.key, this.#addressing);
    const adjusted = instruction.condition === ALWAYS ? adjustmentOf(instruction) : undefined;
    growth = (adjusted && growthOf(adjusted)) ?? 0;
    this.#fixedGrowths.set(core.key, growth);
    return growth;
  }

  /** Whether the instructions from a key up to `end` have moved sp, and not to another stack. */
  #onlyAdjusts(core: Core, key: number, end: number): boolean {
    let adjusts = false;
    while (((end - key) | 0) > 0) {
      const instruction = core.lift(key, this.#addressing);
      if (instruction.flow === "interpret" || instruction.writes & (1 << SP)) {
        if (!adjustmentOf(instruction)) return false;
        adjusts = true;
      }
      key = instruction.nextKey;
    }
    return adjusts;
  }

  /** A switch saves registers without a move of sp that could be seen coming. */
  #noteSavedContext(core: Core): void {
    const fall = this.#floors().describeFall(this.#taskFloor);
    this.#overflow = { time: this.#machine.clock.now, fall, backtrace: this.traceStack(core) };
    if (!this.#strict || this.#isReplaying()) return;
    const cause = `${STACK_OVERFLOW} ${fall}: a context switch has saved registers beyond its end`;
    throw new Halt({ reason: "fault", fault: { signal: "SIGSEGV", cause, pc: core.pc } });
  }

  #noteOverflow(core: Core, from: number, to: number): void {
    const { clock, memory } = this.#machine;
    if (this.overflow?.time === clock.now && !this.#strict) return;
    // Once it has come through the data and reaches the code, the program would only run wild.
    const isFatal = this.#strict || (this.overflow && this.#floors().isCodeBelow(this.#floor));
    if (this.overflow && !isFatal) return;
    const time = clock.now;
    const fall = this.#floors().describeFall(this.#floor);
    if (!this.overflow) this.#overflow = { time, fall, backtrace: this.traceStack(core) };
    if (!isFatal || this.#covered) return;
    const start = Math.max(to - LARGEST_PUSH, 0);
    const protection: Watchpoint = {
      kind: "write",
      start,
      length: this.#floor - start,
      findViolation: ({ address }) =>
        clock.now < time || this.#isReplaying()
          ? undefined
          : `${STACK_OVERFLOW} ${fall}: a write at ${hex(address)}`,
    };
    this.#covered = { core, sp: from, protection };
    memory.addWatchpoint(protection);
  }

  #uncover(): void {
    if (!this.#covered) return;
    const { memory } = this.#machine;
    const { protection } = this.#covered;
    memory.setProtections(
      memory.watchpoints.filter((each) => each.findViolation && each !== protection),
    );
    this.#covered = undefined;
  }
}
