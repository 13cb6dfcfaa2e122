import { indexAtOrBelow } from "../../tools/formats/address-ranges.js";
import type { Program } from "../../tools/formats/program.js";
import { type ProgramSymbol, readableName } from "../../tools/formats/symbols.js";
import type { Machine } from "../machine/machine.js";
import { ADDRESS_SPACE, contains, endOf, type Span } from "../memory/span.js";
import { FreeRtosTask } from "./freertos-task.js";
import { spansOf } from "./memory-map.js";

/** The variable that holds the end of the heap: in newlib, in STM32Cube and in picolibc. */
const HEAP_END = /^(heap_end|__sbrk_heap_end|brk)(\.\d+)?$/;

/** A stretch that a stack can fill. Below its floor lies something else. */
export interface StackRoom {
  /** Far below 0 if nothing is known. */
  readonly floor: number;
  readonly ceiling: number;
}

const NO_FLOOR = -ADDRESS_SPACE;

/**
 * Where a stack must stop: at the end of any function or variable, at the end of the heap, at
 * the start of the running task's stack, and at the start of RAM. That holds wherever the stack is,
 * so it needs no word from the linker script.
 */
export class StackFloors {
  /** The function that moves the end of the heap, if that can be followed. */
  readonly sbrk: Span | undefined;
  readonly task: FreeRtosTask | undefined;
  readonly #heapEndAddress: number | undefined;
  readonly #floors: Float64Array;
  readonly #symbols: readonly ProgramSymbol[];
  readonly #machine: Machine;

  constructor(machine: Machine, program: Program | undefined) {
    this.#machine = machine;
    // A label's size is not to be trusted: linker scripts move those that start-up files define.
    const takesRoom = ({ kind, size }: ProgramSymbol): boolean =>
      size > 0 && (kind === "function" || kind === "object");
    this.#symbols = program?.symbols.all.filter(takesRoom) ?? [];
    const ram = machine.memory.regions.filter(({ kind }) => kind === "ram");
    const starts = ram.filter(({ start }) => !ram.some((other) => endOf(other) === start));
    const contents =
      this.#symbols.length > 0 ? this.#symbols.map(spanOf) : spansOf(program?.segments);
    const floors = [...starts.map(({ start }) => start), ...contents.map(endOf)];
    this.#floors = Float64Array.from(floors).sort();

    const sbrk = this.#symbols.find(({ name }) => name === "_sbrk" || name === "sbrk");
    const heapEnd = this.#symbols.find(({ name, size }) => size === 4 && HEAP_END.test(name));
    this.sbrk = sbrk && heapEnd && spanOf(sbrk);
    this.#heapEndAddress = sbrk && heapEnd?.address;
    this.task = program && FreeRtosTask.find(machine.bus, program);
  }

  /** 0 if it is not known. */
  get heapEnd(): number {
    const address = this.#heapEndAddress;
    return address === undefined ? 0 : this.#machine.bus.peekWord(address | 0) >>> 0;
  }

  /** An empty stack's pointer is at its top, so one that is at a floor belongs to the room below. */
  roomAround(sp: number): StackRoom {
    const index = indexAtOrBelow(this.#floors, sp - 1, (floor) => floor);
    const floor = this.#floors[index] ?? NO_FLOOR;
    const ceiling = Math.min(this.#floors[index + 1] ?? Infinity, ADDRESS_SPACE - 1);
    const room = divide({ floor, ceiling }, this.heapEnd, sp);
    if (!this.task) return room;
    const { stackStart, controlBlock } = this.task;
    const ofTask = divide(room, stackStart, sp);
    // A control block mostly follows its stack. Above it, sp is in another task, with another floor.
    const endsAtBlock = controlBlock >= sp && controlBlock < ofTask.ceiling;
    return endsAtBlock ? { floor: ofTask.floor, ceiling: controlBlock } : ofTask;
  }

  isCodeBelow(floor: number): boolean {
    return this.#symbolBelow(floor)?.kind === "function";
  }

  /** Such as `into the heap`. */
  describeFall(floor: number): string {
    if (!this.task || floor !== this.task.stackStart) return this.#describeBelow(floor);
    const inTask = `in task "${this.task.name}"`;
    return this.#floors.includes(floor) ? `${inTask}, ${this.#describeBelow(floor)}` : inTask;
  }

  #describeBelow(floor: number): string {
    if (this.#machine.memory.regionAt(floor - 1)?.kind !== "ram") return "out of RAM";
    const symbol = this.#symbolBelow(floor);
    if (symbol) return `into ${readableName(symbol)}`;
    return floor === this.heapEnd ? "into the heap" : "into the program";
  }

  #symbolBelow(floor: number): ProgramSymbol | undefined {
    return this.#symbols.find((each) => contains(spanOf(each), floor - 1));
  }
}

/** The part of a room that sp is in, given another floor. 0 stands for none. */
function divide(room: StackRoom, at: number, sp: number): StackRoom {
  const { floor, ceiling } = room;
  if (at === 0 || at <= floor || at >= ceiling) return room;
  return sp > at ? { floor: at, ceiling } : { floor, ceiling: at };
}

function spanOf({ address, size }: ProgramSymbol): Span {
  return { start: address, size };
}
