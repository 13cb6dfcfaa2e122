import type { RP2040 } from "rp2040js";
import { Exception } from "../../host-sim/cpu/cortex-m/system/nvic.js";

const THREAD_PRIORITY = 4;
const FLAGS = [
  [Exception.Nmi, "pendingNMI"],
  [Exception.SvCall, "pendingSVCall"],
  [Exception.PendSv, "pendingPendSV"],
  [Exception.SysTick, "pendingSystick"],
] as const;

/**
 * Chooses exceptions as the NVIC does. It replaces the choice in rp2040js, which takes interrupts
 * under PRIMASK after a WFI, and forgets a pending interrupt whose line falls.
 */
export class Interrupts {
  readonly #core: RP2040["core"];
  readonly #active: number[] = [];
  #lines = 0;

  constructor(core: RP2040["core"]) {
    this.#core = core;
    core.setInterrupt = (irq, level) => {
      const bit = 1 << irq;
      if (level && !(this.#lines & bit)) this.#pend(bit);
      this.#lines = level ? this.#lines | bit : this.#lines & ~bit;
    };
  }

  /** The priority of the running code, PRIMASK aside. Lower is more urgent. */
  get activePriority(): number {
    let priority = THREAD_PRIORITY;
    for (const exception of this.#active) {
      priority = Math.min(priority, this.#core.exceptionPriority(exception));
    }
    return priority;
  }

  get executionPriority(): number {
    return Math.min(this.activePriority, this.#core.PM ? 0 : THREAD_PRIORITY);
  }

  /** The most urgent pending exception that outranks `priority`. */
  pendingAbove(priority: number): Exception {
    const core = this.#core;
    let best = Exception.None;
    for (const [exception, flag] of FLAGS) {
      if (!core[flag] || core.exceptionPriority(exception) >= priority) continue;
      best = exception;
      priority = core.exceptionPriority(exception);
    }
    for (let irqs = core.pendingInterrupts & core.enabledInterrupts; irqs; irqs &= irqs - 1) {
      const exception = Exception.FirstInterrupt + 31 - Math.clz32(irqs & -irqs);
      if (core.exceptionPriority(exception) >= priority) continue;
      best = exception;
      priority = core.exceptionPriority(exception);
    }
    return best;
  }

  activate(exception: Exception): void {
    this.#active.push(exception);
    for (const [flagged, flag] of FLAGS) if (flagged === exception) this.#core[flag] = false;
    this.clearPending(bitOf(exception));
  }

  deactivate(exception: Exception): void {
    this.#active.splice(this.#active.indexOf(exception), 1);
    this.#pend(this.#lines & bitOf(exception));
  }

  /** An interrupt whose line is still high stays pending, unless its handler is running. */
  clearPending(irqs: number): void {
    const held = this.#active.reduce((lines, active) => lines & ~bitOf(active), this.#lines);
    this.#core.pendingInterrupts &= ~irqs | held;
  }

  #pend(irqs: number): void {
    this.#core.pendingInterrupts |= irqs;
    this.#core.interruptsUpdated = true;
  }
}

function bitOf(exception: Exception): number {
  return exception < Exception.FirstInterrupt ? 0 : 1 << (exception - Exception.FirstInterrupt);
}
