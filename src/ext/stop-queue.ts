import type { Inferior } from "../stub/run/inferior.js";
import { StopKind, StopRecord } from "../stub/run/stop.js";

export const enum SlotState {
  Free,
  /** The debugger has not been told. */
  Queued,
  /** It has been told, and has not confirmed. */
  Sent,
  Stopped,
  Resuming,
}

export class StopSlot extends StopRecord {
  state = SlotState.Free;
  order = 0;
}

/** The stops of non-stop mode. Every stopped thread has a slot, and a thread without one runs. */
export class StopQueue {
  readonly #slots: readonly StopSlot[];
  readonly #inferior: Inferior;
  readonly #overflow = new RangeError("More threads have stopped than nonStop's capacity allows");
  #queuedCount = 0;

  constructor(inferior: Inferior, capacity: number) {
    this.#inferior = inferior;
    // One more, for the stop that has no thread.
    this.#slots = Array.from({ length: capacity + 1 }, () => new StopSlot());
  }

  fitsAllThreads(): boolean {
    for (let index = 0; index < this.#slots.length; index++) {
      if (this.#inferior.threadAt(index) === 0) return true;
    }
    return false;
  }

  clear(): void {
    for (let index = 0; index < this.#slots.length; index++)
      this.#slots[index].state = SlotState.Free;
  }

  /** The thread's own slot, or else a free one. */
  claim(thread: number): StopSlot {
    this.#dropDeadThreads();
    const slot = this.slotOf(thread) ?? this.oldest(SlotState.Free);
    if (!slot) throw this.#overflow;
    return slot;
  }

  enqueue(slot: StopSlot): void {
    slot.state = SlotState.Queued;
    slot.order = this.#queuedCount;
    this.#queuedCount++;
  }

  /** The next stop to tell the debugger of. */
  peek(): StopSlot | undefined {
    this.#dropDeadThreads();
    return this.oldest(SlotState.Queued);
  }

  /** The debugger has heard of all that it was sent. */
  confirm(): void {
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index];
      if (slot.state !== SlotState.Sent) continue;
      slot.state = slot.kind === StopKind.Signal ? SlotState.Stopped : SlotState.Free;
    }
  }

  changeAll(from: SlotState, to: SlotState): void {
    for (let index = 0; index < this.#slots.length; index++) {
      if (this.#slots[index].state === from) this.#slots[index].state = to;
    }
  }

  oldest(state: SlotState): StopSlot | undefined {
    let oldest: StopSlot | undefined;
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index];
      if (slot.state === state && (!oldest || slot.order < oldest.order)) oldest = slot;
    }
    return oldest;
  }

  slotOf(thread: number): StopSlot | undefined {
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index];
      if (slot.state === SlotState.Free || slot.kind !== StopKind.Signal) continue;
      if (slot.thread === thread) return slot;
    }
  }

  /** Whether some thread is stopped, or for false, whether some thread runs. */
  hasThread(stopped: boolean): boolean {
    for (let index = 0; ; index++) {
      const thread = this.#inferior.threadAt(index);
      if (thread === 0) return false;
      if ((this.slotOf(thread) !== undefined) === stopped) return true;
    }
  }

  #dropDeadThreads(): void {
    for (let index = 0; index < this.#slots.length; index++) {
      const slot = this.#slots[index];
      if (slot.state === SlotState.Free || slot.kind !== StopKind.Signal) continue;
      if (!this.#inferior.isAlive(slot.thread)) slot.state = SlotState.Free;
    }
  }
}
