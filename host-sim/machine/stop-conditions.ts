import type { Bus } from "../memory/bus.js";
import type { WatchpointHit } from "../memory/watchpoints.js";
import type { Core, CoreHooks } from "./core.js";
import { Halt, type HaltReason, hasOnlyDefaultHandler } from "./fault.js";

export interface Hooks extends CoreHooks {
  /** Asked before an instruction with a breakpoint, the first of a run too. True stops. */
  breakpoint: (core: Core) => boolean;
  /** Asked before an access to watched memory. True stops. */
  watchpoint: (core: Core, hit: WatchpointHit) => boolean;
}

/** Decides whether a core stops at a breakpoint or a watchpoint, and whether at once. */
export class StopConditions {
  readonly hooks: Hooks = {
    breakpoint: () => true,
    watchpoint: () => true,
    semihost: () => -1,
    fault: hasOnlyDefaultHandler,
    resetDevices() {},
  };
  /** A stop that waits for its instruction, or for an exception's entry, to end. */
  deferred: HaltReason | undefined;
  isBetweenInstructions = false;
  /** The last hit that the hook let pass. It is not asked again if the instruction is retried. */
  readonly #passed = { time: -1, address: 0, core: 0 };
  readonly #bus: Bus;

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  startBurst(): void {
    this.deferred = undefined;
    this.isBetweenInstructions = false;
  }

  /** Call this when the same time may come again. */
  forgetPassed(): void {
    this.#passed.time = -1;
  }

  defer(why: HaltReason): void {
    this.deferred ??= why;
  }

  reachBreakpoint(core: Core): void {
    const passed = this.#passed;
    const { address, index, clock } = core;
    // The hooks have effects of their own, so a loop that calls one is not idle.
    this.#bus.observer?.noteAnswer(0);
    if (passed.time === clock.now && passed.address === address && passed.core === index) return;
    if (this.hooks.breakpoint(core)) throw new Halt({ reason: "breakpoint" });
    passed.time = clock.now;
    passed.address = address;
    passed.core = index;
  }

  reachWatchpoint(core: Core, access: WatchpointHit, stored: number, stopsAfter: boolean): void {
    const { isBetweenInstructions } = this;
    const { pc } = core;
    const hit = isBetweenInstructions ? { ...access, isBetweenInstructions } : access;
    if (hit.watchpoint.findViolation) {
      const cause = hit.watchpoint.findViolation(hit, { pc, sp: core.stackPointer >>> 0, stored });
      if (!cause) return;
      return this.#stop(core, { reason: "fault", fault: { signal: "SIGSEGV", cause, pc } }, false);
    }
    this.#bus.observer?.noteAnswer(0);
    if (this.hooks.watchpoint(core, hit))
      this.#stop(core, { reason: "watchpoint", hit }, stopsAfter);
  }

  #stop(core: Core, why: HaltReason, afterInstruction: boolean): void {
    if (!afterInstruction && !this.isBetweenInstructions) throw new Halt(why);
    this.defer(why);
    core.clock.endBurst();
  }
}
