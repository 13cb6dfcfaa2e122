import type { BackedRegion } from "../memory/backing.js";
import { Bus, BusError } from "../memory/bus.js";
import { Memory } from "../memory/memory.js";
import { Translator, type Tuning } from "../translator/translator.js";
import { Breakpoints, REACH } from "../memory/breakpoints.js";
import { Clock, type ClockState } from "./clock.js";
import type { Boot, Core, CpuModel } from "./core.js";
import { Halt, type HaltReason } from "./fault.js";
import { IdleLoops } from "./idle-loops.js";
import { NO_PROBE, type Probe } from "./probe.js";
import { type Hooks, StopConditions } from "./stop-conditions.js";
import type { MachineStop } from "./stop.js";

const DEFAULT_QUANTUM = 1000;
/** The most instructions that are interpreted between two looks at the breakpoints. */
const MAX_BLOCK_LENGTH = REACH / 4;
/** V8 swaps in optimised WebAssembly only between calls, so a burst must end now and then. */
const MAX_BURST = 1 << 21;
const SHORT_BURST = 1 << 12;
/** After 130 days, idle time passes slowly, or it would soon be more than a number can count. */
const OLD_AGE = { from: 2 ** 50, longestBurst: 1 << 10 };
/** More than any burst uses up. */
const UNLIMITED_WORK = 2 ** 30;

export interface MachineOptions {
  readonly cpu: CpuModel;
  readonly regions: readonly BackedRegion[];
  readonly cores?: number;
  /** How many instructions a core runs before the next has its turn. */
  readonly quantum?: number;
  /** False leaves everything to the interpreter. */
  readonly translate?: boolean | Partial<Tuning>;
}

/** A range step runs one instruction, and then more until the pc leaves `[start, end)`. */
export type Action = "run" | "hold" | "step" | StepRange;

export interface StepRange {
  readonly start: number;
  readonly end: number;
}

/** All of a machine that a program can see, but for memory and devices. */
export interface MachineState {
  readonly clock: ClockState;
  readonly cores: readonly object[];
}

const ONE_INSTRUCTION: StepRange = { start: 0, end: 0 };

function isWithin(range: StepRange, address: number): boolean {
  return address >= range.start && address < range.end;
}

/**
 * Cores on shared memory. Whose turn it is follows from the time alone, and alarms and
 * interrupts are due at exact instructions, so a run does not depend on how it is cut into slices.
 */
export class Machine {
  readonly clock = new Clock();
  readonly breakpoints = new Breakpoints();
  readonly hooks: Hooks;
  /** Whether a watchpoint stops a core after the instruction that sets it off, or before. */
  stopsAfterAccess = false;
  /** Whether a run returns when a core goes to sleep. */
  returnsAtSleep = false;
  /** Set it before any code runs. */
  probe: Probe = NO_PROBE;
  /** Such a burst starts in translated code, perhaps on a stack that the probe has not seen. */
  beforeShortBurst: (core: Core) => void = () => {};
  /** Whether time jumps over the turns of a loop that only waits. No program can tell. */
  skipsIdleLoops: boolean;
  /** How much time has passed in that way or asleep. It is no part of the state. */
  idleTime = 0;
  readonly idleLoops: IdleLoops;
  readonly memory: Memory;
  readonly bus: Bus;
  readonly cores: readonly Core[];
  readonly translator: Translator | undefined;
  readonly #quantum: number;
  readonly #actions: Action[];
  /** The core whose burst is under way. */
  #running: Core | undefined;
  readonly #stops: StopConditions;
  #workLimit = 0;
  #lastBurstStart = -Infinity;
  #isRunOver = false;

  constructor(options: MachineOptions) {
    const { cpu, regions, cores = 1, quantum = DEFAULT_QUANTUM, translate = true } = options;
    this.memory = new Memory(regions);
    this.bus = new Bus(this.memory, (hit, stored) =>
      this.#stops.reachWatchpoint(this.#running as Core, hit, stored, this.stopsAfterAccess),
    );
    this.#stops = new StopConditions(this.bus);
    this.hooks = this.#stops.hooks;
    const { bus, memory, clock, hooks } = this;
    const stopAfterBurst = (why: HaltReason): void => this.#stops.defer(why);
    this.cores = Array.from({ length: cores }, (_, index) =>
      cpu.createCore({ index, bus, memory, clock, hooks, stopAfterBurst }),
    );
    this.idleLoops = new IdleLoops(clock, bus);
    this.skipsIdleLoops = cores === 1 && translate !== false;
    this.#actions = this.cores.map(() => "run");
    this.#quantum = cores === 1 ? Infinity : quantum;
    if (translate) {
      this.translator = new Translator(
        this.memory,
        this.breakpoints,
        translate === true ? {} : translate,
      );
      this.translator.prepare = (instruction) => this.probe.prepare(instruction);
      bus.onIrregularAccess = () => this.translator?.noteIrregularity(this.#running?.address ?? 0);
    }
  }

  /** Whether every core that may run is asleep. */
  get isAsleep(): boolean {
    const rests = (core: Core): boolean =>
      core.asleepSince !== undefined || this.#actions[core.index] === "hold";
    return this.cores.every(rests);
  }

  /** The same, with no alarm to wake one. */
  get isDormant(): boolean {
    return this.clock.nextAlarm === Infinity && this.isAsleep;
  }

  /** Sets what a core does in every run from now on. */
  setAction(core: number, action: Action): void {
    this.#actions[core] = action;
    this.clock.endBurst();
  }

  /** The core that runs the instruction at `time`. A held core's turn goes to the next one. */
  coreAt(time: number): Core | undefined {
    if (this.cores.length === 1) return this.#actions[0] === "hold" ? undefined : this.cores[0];
    const turn = Math.floor(time / this.#quantum);
    for (let skipped = 0; skipped < this.cores.length; skipped++) {
      const index = (turn + skipped) % this.cores.length;
      if (this.#actions[index] !== "hold") return this.cores[index];
    }
    return undefined;
  }

  /**
   * Runs `budget` instructions, counted over all cores, unless something stops it earlier. To bound
   * the host's time, it also returns after as much work as interpreting `workLimit` halfwords takes,
   * and after `busyLimit` instructions that are not idle.
   */
  run(budget: number, workLimit = Infinity, busyLimit = Infinity): MachineStop {
    const budgetEnd = this.clock.now + budget;
    const busyEnd = this.clock.now - this.idleTime + busyLimit;
    this.#workLimit = Math.min(Math.max(workLimit, 1), UNLIMITED_WORK) | 0;
    this.#isRunOver = false;
    try {
      while (this.#workLimit > 0 && !this.#isRunOver) {
        const end = Math.min(budgetEnd, busyEnd + this.idleTime);
        if (this.clock.now >= end) break;
        const stop = this.#shouldLookForIdleLoop() ? this.#skipIdleLoop(end) : this.#runBurst(end);
        if (stop) return stop;
        if (workLimit === Infinity) this.#workLimit = UNLIMITED_WORK;
      }
      return { reason: "budget" };
    } catch (thrown) {
      if (thrown instanceof Halt) return { ...thrown.why, core: this.#running as Core };
      throw thrown;
    } finally {
      this.#running = undefined;
    }
  }

  /** For a device: has `run` return after the running instruction, as if its budget were spent. */
  endRun(): void {
    this.#isRunOver = true;
    this.clock.endBurst();
  }

  /** For a device: stops the run on the instruction that asks for what is not simulated. */
  refuse(cause: string): void {
    if (!this.#running) return;
    throw new Halt({ reason: "fault", fault: { signal: "SIGILL", cause, pc: this.#running.pc } });
  }

  /** Resets the cores. Time goes on, and memory keeps its contents. */
  reset(boot: Boot): void {
    for (const core of this.cores) core.reset(boot);
    this.#stops.forgetPassed();
  }

  save(): MachineState {
    return { clock: this.clock.save(), cores: this.cores.map((core) => core.save()) };
  }

  restore(state: MachineState): void {
    this.clock.restore(state.clock);
    this.cores.forEach((core, index) => core.restore(state.cores[index]));
    this.idleLoops.restart();
    this.#stops.forgetPassed();
  }

  #shouldLookForIdleLoop(): boolean {
    const { now } = this.clock;
    const isDue = this.skipsIdleLoops && now >= this.idleLoops.nextLook && now < OLD_AGE.from;
    return isDue && this.#actions[0] === "run" && this.cores[0].asleepSince === undefined;
  }

  #skipIdleLoop(end: number): MachineStop | undefined {
    const { clock } = this;
    let stop: MachineStop | undefined;
    const skipped = this.idleLoops.look(this.cores[0], Math.min(end, clock.nextAlarm), () => {
      stop = this.#runBurst(clock.now + 1);
      return stop === undefined && this.#workLimit > 0;
    });
    clock.skip(skipped);
    this.idleTime += skipped;
    return stop;
  }

  #runBurst(end: number): MachineStop | undefined {
    const { clock } = this;
    const quantum = this.#quantum;
    const { now } = clock;
    const core = this.coreAt(now);
    if (!core) return { reason: "idle" };
    const action = this.#actions[core.index];
    const range = action === "step" ? ONE_INSTRUCTION : typeof action === "object" && action;

    this.#running = core;
    this.#stops.startBurst();
    const { nextLook } = this.idleLoops;
    const looksSoon = this.skipsIdleLoops && core.asleepSince === undefined && nextLook > now;
    const longest = now < OLD_AGE.from ? MAX_BURST : OLD_AGE.longestBurst;
    const turnEnd = (Math.floor(now / quantum) + 1) * quantum;
    clock.startBurst(Math.min(looksSoon ? nextLook : end, end, now + longest, turnEnd));
    core.noticeInterrupt();
    try {
      if (core.asleepSince !== undefined) {
        this.idleTime += clock.left;
        this.idleLoops.nextLook += clock.left;
        clock.left = 0;
      } else if (range) this.#stepThrough(core, range);
      else this.#runFreely(core);
    } catch (thrown) {
      if (!(thrown instanceof BusError)) throw thrown;
      core.takeBusError(thrown);
      clock.left--;
    }
    clock.ringDueAlarms();
    return this.#finishBurst(core, range);
  }

  #finishBurst(core: Core, range: StepRange | false): MachineStop | undefined {
    const place = range
      ? { pc: core.pc, mode: core.mode, stackPointer: core.stackPointer }
      : undefined;
    this.#stops.isBetweenInstructions = true;
    const wasInterrupted = core.takeInterrupt();
    if (this.#stops.deferred) return { ...this.#stops.deferred, core };
    if (this.returnsAtSleep && core.asleepSince !== undefined) this.#isRunOver = true;
    if (!range || core.asleepSince !== undefined || isWithin(range, core.pc)) return undefined;
    return { reason: "step", core, interrupted: wasInterrupted ? place : undefined };
  }

  #stepThrough(core: Core, range: StepRange): void {
    // In halfwords, so that the loop deals only in small integers.
    const first = Math.ceil(range.start / 2) | 0;
    const last = (Math.ceil(range.end / 2) - 1) | 0;
    let at = core.address >>> 1;
    do {
      const count = at < first || at > last ? 1 : (last - at) >> 1;
      this.#interpret(core, count < MAX_BLOCK_LENGTH ? count : MAX_BLOCK_LENGTH);
      at = core.address >>> 1;
    } while (this.clock.left > 0 && this.#workLimit > 0 && at >= first && at <= last);
  }

  #runFreely(core: Core): void {
    const { clock, translator } = this;
    // Where exceptions come thick and fast, a burst often starts at the same place.
    const followsShortBurst =
      this.cores.length === 1 && clock.now - this.#lastBurstStart < SHORT_BURST;
    this.#lastBurstStart = clock.now;
    if (translator && followsShortBurst && clock.left > 1) {
      this.beforeShortBurst(core);
      this.#workLimit -= translator.run(core);
    }
    while (clock.left > 0 && this.#workLimit > 0) {
      const start = core.address;
      const end = this.#interpret(core, MAX_BLOCK_LENGTH);
      if (translator) this.#workLimit -= translator.runAfterBlock(core, start, end);
    }
  }

  /** Runs a straight line of instructions that ends before the next breakpoint. Returns its end. */
  #interpret(core: Core, count: number): number {
    const { breakpoints } = this;
    const start = core.address;
    if (breakpoints.isNear(start)) {
      if (breakpoints.has(start)) this.#stops.reachBreakpoint(core);
      count = 1;
    }
    const end = this.probe.interpret(core, count);
    this.#workLimit -= (end - start) >> 1;
    return end;
  }
}
