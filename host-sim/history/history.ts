import type { RegisterValues } from "../machine/core.js";
import type { Action, Machine } from "../machine/machine.js";
import type { MachineStop } from "../machine/stop.js";
import { Checkpoints } from "./checkpoints.js";
import { InferiorCalls } from "./inferior-calls.js";
import { applyEdit, type Edit, sizeOfEdit, type TimedEdit } from "./edits.js";
import { nextInputTime } from "./input-times.js";
import { Log } from "./log.js";
import type { Listener, RecordedRun, Sampler } from "./observers.js";
import type { Recordable } from "./recordable.js";
import { activeCores, Schedule } from "./schedule.js";

const DEFAULT_BUDGET = 96 << 20;

/** Going back replays about this many instructions at most, unless the program writes many pages. */
const SHORTEST_INTERVAL = 4_000_000;
/** Each changed page lengthens the next interval, so that copying stays a small part of the time. */
const INTERVAL_PER_PAGE = 60_000;
/** So does this share of idle time, which costs next to nothing to replay. */
const IDLE_DISCOUNT = 255 / 256;
/** On the way to a time, checkpoints are left this far before it, for the next steps back. */
const APPROACH_DISTANCES = [1 << 17, 1 << 12, 1 << 7];

/** Bounds on a slice that keep it to a millisecond or two, be its code translated or not. */
const SLICE = { instructions: 1 << 21, workLimit: 50_000 };

/**
 * Runs a computer so that it can return to any earlier time: it sets it back to a checkpoint and
 * runs it again, with the same input, the same changes from outside and the same cores held. The
 * state at a time includes the changes made at that time.
 */
export class History {
  readonly schedule: Schedule;
  readonly checkpoints: Checkpoints;
  readonly inferiorCalls = new InferiorCalls();
  /** Rises whenever the record is changed from outside. */
  revision = 0;
  readonly edits = new Log<TimedEdit>(sizeOfEdit);
  readonly machine: Machine;
  readonly samplers: Sampler[] = [];
  listener: Listener | undefined;
  /** When a user's device last threw, which may have left an instruction half done. */
  brokenOffAt: number | undefined;
  readonly #computer: Recordable;
  #nextCheckpoint = 0;
  #nextInput = 0;
  #recorded: RecordedRun | undefined;
  /** Where the recorded run ends, unless a debugger has left its course. */
  #recordedEnd: number | undefined;

  /** With a `budget` of 0 bytes, nothing is recorded. */
  constructor(
    computer: Recordable,
    readonly budget = DEFAULT_BUDGET,
  ) {
    this.#computer = computer;
    this.machine = computer.machine;
    this.schedule = new Schedule(computer.machine);
    this.checkpoints = new Checkpoints(computer, () => budget - this.#logBytes());
    computer.journal.recording = budget > 0;
  }

  get now(): number {
    return this.machine.clock.now;
  }

  /** The earliest time that can be returned to. */
  get start(): number {
    return this.checkpoints.oldestTime ?? this.now;
  }

  /** The latest time that has been reached. */
  get end(): number {
    return this.#computer.journal.end;
  }

  get bytes(): number {
    return this.checkpoints.bytes + this.#logBytes();
  }

  get isReplay(): boolean {
    return this.#recorded !== undefined;
  }

  get isAtEndOfRecording(): boolean {
    return this.now === this.#recordedEnd;
  }

  /** Starts at the beginning of a recorded run, with the rest of it as the future. */
  replay(recorded: RecordedRun): void {
    this.#recorded = recorded;
    this.checkpoints.keepsOldest = true;
    this.reset();
  }

  /** Resets the computer, which starts history afresh. */
  reset(): void {
    this.listener?.noteRewrite();
    this.checkpoints.clear();
    this.#abandonFuture();
    this.#forgetBefore(Infinity);
    this.schedule.log.remove(0, Infinity);
    this.inferiorCalls.keep(0, -1);
    this.#computer.journal.end = 0;
    this.#computer.reset();
    if (this.#recorded) this.#load(this.#recorded);
  }

  /**
   * Changes the computer from outside, now and whenever this time is passed again. In the past,
   * this starts a new future.
   */
  edit(edit: Edit): void {
    const { now, checkpoints } = this;
    this.#abandonFuture();
    if (checkpoints.newestTime === now) checkpoints.dropNewest();
    this.#apply(edit, "first");
    this.listener?.noteEdit(edit);
    if (checkpoints.count > 0) this.edits.append({ time: now, ...edit });
    this.#keepToBudget();
  }

  /** Edits memory, and keeps `bytes`. */
  write(address: number, bytes: Uint8Array): void {
    this.edit({ kind: "memory", address, bytes });
  }

  writeRegisters(core: number, values: RegisterValues): void {
    this.edit({ kind: "registers", core, values });
  }

  /**
   * Runs one slice, of at most `most` instructions. In the past it follows the record, unless that
   * would move a core that `actions` holds. With no such bound, it tells when the machine is asleep
   * for good, so that the caller can wait for input. A slice that `continues` another takes input
   * only at fixed times.
   */
  run(actions: readonly Action[], most = Infinity, continues = false): MachineStop {
    const { now, schedule, machine } = this;
    const wanted = activeCores(actions);
    if (now < this.end && schedule.activeAt(now) & ~wanted) {
      if ((wanted >>> (schedule.coreAt(now) as number)) & 1) most = 1;
      else this.#abandonFuture();
    }
    const isLive = now >= this.end;
    if (isLive) {
      schedule.note(wanted);
      this.listener?.noteCores(wanted);
    }
    const takesInput = isLive && (!continues || now >= this.#nextInput);
    if (takesInput) this.#takeInput();
    const wasDormant = takesInput && most === Infinity && machine.isDormant;
    const stop = this.#advance(Math.min(now + most, isLive ? this.#nextInput : Infinity), actions);
    this.#computer.flushOutput();
    this.#keepToBudget();
    return wasDormant && machine.isDormant && stop.reason === "budget"
      ? { reason: "asleep" }
      : stop;
  }

  /** Sets the computer back to the last checkpoint at `time` or earlier. */
  rewind(time: number): void {
    this.checkpoints.rewind(time);
    this.#nextCheckpoint = this.now + SHORTEST_INTERVAL;
  }

  /** Replays one slice on the way to `time`. No hook may stop the machine. */
  replayToward(time: number): void {
    const { now } = this;
    const approach = APPROACH_DISTANCES.map((distance) => time - distance).find(
      (each) => each > now,
    );
    if (approach !== undefined) this.#nextCheckpoint = Math.min(this.#nextCheckpoint, approach);
    this.checkpoints.pinned = true;
    const stop = this.#advance(time);
    this.checkpoints.pinned = false;
    if (this.now === now) throw new Error(`The replay diverged at time ${now}: ${stop.reason}.`);
  }

  #load({ end, answers, edits, turns }: RecordedRun): void {
    this.#recordedEnd = end;
    this.#computer.journal.play(answers, end);
    for (const edit of edits) this.edits.append(edit);
    for (const entry of turns) this.schedule.log.append(entry);
    this.#repeatEdits();
  }

  #takeInput(): void {
    const { revision, machine } = this;
    for (const [name, input] of this.#computer.inputs) {
      const value = input.poll();
      if (value !== undefined) this.edit({ kind: "input", name, value });
    }
    const rests = this.revision === revision && machine.isAsleep && !machine.isDormant;
    this.#nextInput = nextInputTime(this.now, rests);
  }

  #advance(limit: number, actions?: readonly Action[]): MachineStop {
    const { now, schedule } = this;
    const { machine, journal } = this.#computer;
    const checkpoint = this.budget > 0 ? this.#checkpointIfDue() : Infinity;
    // In the present, a checkpoint waits for the end of a slice.
    if (now < this.end) {
      limit = Math.min(
        limit,
        checkpoint,
        this.end,
        this.edits.nextTime(now),
        schedule.log.nextTime(now),
      );
    }
    for (const { nextTime } of this.samplers) if (nextTime > now) limit = Math.min(limit, nextTime);
    schedule.applyAt(now, actions);
    const { idleTime } = machine;
    try {
      return machine.run(limit - now, SLICE.workLimit, SLICE.instructions);
    } catch (error) {
      this.brokenOffAt = this.now;
      throw error;
    } finally {
      this.#nextCheckpoint += Math.floor((machine.idleTime - idleTime) * IDLE_DISCOUNT);
      for (const sampler of this.samplers) if (sampler.nextTime === this.now) sampler.sample();
      if (this.now > journal.end) journal.end = this.now;
      else if (this.now > now) this.#repeatEdits();
    }
  }

  /** Returns when the next one is due. */
  #checkpointIfDue(): number {
    const { now, checkpoints } = this;
    const isFirst = checkpoints.count === 0;
    if (isFirst || now >= this.#nextCheckpoint) {
      const changedPages = checkpoints.take();
      const stretched = isFirst ? 0 : changedPages * INTERVAL_PER_PAGE;
      this.#nextCheckpoint = now + Math.max(SHORTEST_INTERVAL, stretched);
    }
    return this.#nextCheckpoint;
  }

  #repeatEdits(): void {
    const { now } = this;
    const { entries } = this.edits;
    for (let index = this.edits.indexAt(now); entries[index]?.time === now; index++) {
      this.#apply(entries[index], "again");
    }
  }

  #apply(edit: Edit, editing: "first" | "again"): void {
    const { journal } = this.#computer;
    journal.editing = editing;
    try {
      applyEdit(this.#computer, edit);
    } finally {
      journal.editing = undefined;
    }
  }

  #abandonFuture(): void {
    const { now } = this;
    this.revision++;
    this.#recordedEnd = undefined;
    if (now >= this.end) return;
    this.listener?.noteRewrite();
    this.#computer.journal.abandonFuture();
    this.edits.remove(now + 1, Infinity);
    this.schedule.log.remove(now, Infinity);
    this.inferiorCalls.keep(this.start, now);
  }

  /** A recording is held whole, outside the budget. */
  #logBytes(): number {
    if (this.#recorded) return 0;
    return this.#computer.journal.bytes + this.edits.bytes + this.schedule.log.bytes;
  }

  /** The logs may take half. They shrink only as the oldest checkpoints go. */
  #keepToBudget(): void {
    const { checkpoints } = this;
    this.#forgetBefore(this.start);
    while (this.#logBytes() > this.budget / 2 && checkpoints.count > 0) {
      checkpoints.dropOldest();
      this.#forgetBefore(this.start);
    }
    checkpoints.makeRoom(0);
  }

  #forgetBefore(time: number): void {
    this.#computer.journal.forgetBefore(time);
    this.edits.remove(0, time + 1);
    this.schedule.forgetBefore(time);
  }
}
