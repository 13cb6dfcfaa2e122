// How each family of cores gets from a handler to the code that the exception interrupted.

import { LR, SP } from "../../cpu/shared/operations.js";
import { Mode, MODE_MASK, THUMB_BIT } from "../../cpu/classic/psr.js";
import type { Core } from "../../machine/core.js";
import type { Bus } from "../../memory/bus.js";
import type { CodeWalk } from "./code-walk.js";
import { type FrameRegisters, stepFor } from "./frame-registers.js";

/** Where a frame is: before the instruction at a key, or in the call that returns there. */
export interface Position {
  readonly key: number;
  readonly isReturn: boolean;
}

export interface Interruption extends Position {
  /** Such as `IRQ` or `HardFault`. */
  readonly name: string;
}

/** Follows one core's exceptions outwards. Each method that finds one also sets the registers. */
export interface ExceptionFrames {
  /** Is asked first about each frame, in case an exception entered its function. */
  leaveHandler(at: Position, registers: FrameRegisters): Interruption | undefined;
  isExceptionReturn(link: number): boolean;
  /** Is asked once the registers are those that a handler was entered with. */
  unstack(link: number, registers: FrameRegisters): Interruption | undefined;
}

const SYSTEM_EXCEPTIONS = [
  ...["", "Reset", "NMI", "HardFault", "MemManage", "BusFault", "UsageFault", "", "", "", ""],
  ...["SVCall", "DebugMonitor", "", "PendSV", "SysTick"],
];
const EXCEPTION_NUMBER = 0x1ff;
const REALIGNED = 1 << 9;
const EXC_RETURN = { prefix: ~0x1f, processStack: 1 << 2, basicFrame: 1 << 4 };
const STACKED_REGISTERS = [0, 1, 2, 3, 12, LR];
const FRAME = { pc: 24, xpsr: 28, basicSize: 32, extendedSize: 104 };

/** A Cortex-M stacks a frame, and gives its handler a return address that says where. */
export class StackedExceptions implements ExceptionFrames {
  #number: number;

  constructor(
    readonly core: Core,
    readonly bus: Bus,
  ) {
    this.#number = core.readRegister("xpsr") & EXCEPTION_NUMBER;
  }

  leaveHandler(): undefined {}

  isExceptionReturn(link: number): boolean {
    return this.#number !== 0 && (link & EXC_RETURN.prefix) === EXC_RETURN.prefix;
  }

  unstack(link: number, { values }: FrameRegisters): Interruption | undefined {
    const frame = link & EXC_RETURN.processStack ? this.core.readRegister("psp") | 0 : values[SP];
    if (!this.bus.isMemory(frame)) return undefined;
    const word = (offset: number): number => this.bus.peekWord((frame + offset) | 0);
    const name =
      SYSTEM_EXCEPTIONS[this.#number] ?? `IRQ ${this.#number - SYSTEM_EXCEPTIONS.length}`;
    STACKED_REGISTERS.forEach((register, index) => (values[register] = word(4 * index)));
    const size = link & EXC_RETURN.basicFrame ? FRAME.basicSize : FRAME.extendedSize;
    values[SP] = frame + size + (word(FRAME.xpsr) & REALIGNED ? 4 : 0);
    this.#number = word(FRAME.xpsr) & EXCEPTION_NUMBER;
    // The stacked address of an `svc` is the one after it.
    return { name, key: word(FRAME.pc) | 1, isReturn: name === "SVCall" };
  }
}

interface Vector {
  readonly name: string;
  readonly mode: number;
  readonly offset: number;
  /** How far lr is past the interrupted instruction, in ARM and in Thumb. With 0, it was a call. */
  readonly ahead: readonly [number, number];
}

const VECTORS: readonly Vector[] = [
  { name: "undefined instruction", mode: Mode.undefined, offset: 0x04, ahead: [4, 2] },
  { name: "software interrupt", mode: Mode.supervisor, offset: 0x08, ahead: [0, 0] },
  { name: "prefetch abort", mode: Mode.abort, offset: 0x0c, ahead: [4, 4] },
  { name: "data abort", mode: Mode.abort, offset: 0x10, ahead: [8, 8] },
  { name: "IRQ", mode: Mode.irq, offset: 0x18, ahead: [4, 4] },
  { name: "FIQ", mode: Mode.fiq, offset: 0x1c, ahead: [4, 4] },
];
const VECTOR_BASES = [0, 0xffff0000 | 0];
const BANKS: Readonly<Record<number, string>> = {
  [Mode.user]: "usr",
  [Mode.system]: "usr",
  [Mode.fiq]: "fiq",
  [Mode.irq]: "irq",
  [Mode.supervisor]: "svc",
  [Mode.abort]: "abt",
  [Mode.undefined]: "und",
};
const FIRST_FIQ_REGISTER = 8;

/** A classic core only changes mode. A handler is known by the path to it from its vector. */
export class BankedExceptions implements ExceptionFrames {
  #mode: number;
  /** Those whose registers and SPSR have been used up by an inner exception. */
  readonly #leftModes: number[] = [];
  #vectors: readonly Vector[] = [];
  #spsr = 0;

  constructor(
    readonly core: Core,
    readonly walkFrom: (base: number, offset: number) => CodeWalk | undefined,
  ) {
    this.#mode = core.mode;
    this.#findVectors();
  }

  isExceptionReturn(): boolean {
    return false;
  }

  unstack(): undefined {}

  leaveHandler({ key, isReturn }: Position, registers: FrameRegisters): Interruption | undefined {
    for (const { name, offset, ahead } of this.#vectors) {
      const walks = VECTOR_BASES.map((base) => this.walkFrom(base, offset));
      const rule = walks.map((walk) => walk?.ruleAt(key, isReturn)).find(Boolean);
      if (!rule) continue;
      const step = stepFor(rule);
      const link = registers.linkBy(step);
      if (link === 0) continue;
      const thumb = this.#spsr & THUMB_BIT ? 1 : 0;
      registers.unwindBy(step);
      this.#switchMode(registers.values);
      const address = link - rule.linkOffset - ahead[thumb];
      return { name, key: address | thumb, isReturn: ahead[thumb] === 0 };
    }
    return undefined;
  }

  #switchMode(values: Int32Array): void {
    const from = this.#mode;
    this.#leftModes.push(from);
    this.#mode = this.#spsr & MODE_MASK;
    const isIntact = !this.#leftModes.includes(this.#mode);
    if (isIntact) values[SP] = this.core.readRegister(`sp_${BANKS[this.#mode]}`);
    values[LR] = isIntact ? this.core.readRegister(`lr_${BANKS[this.#mode]}`) : 0;
    for (let index = FIRST_FIQ_REGISTER; from === Mode.fiq && index < SP; index++) {
      values[index] = this.core.readRegister(`r${index}_usr`);
    }
    this.#findVectors();
  }

  #findVectors(): void {
    const mode = this.#mode;
    const own = this.#leftModes.includes(mode) ? [] : VECTORS.filter((each) => each.mode === mode);
    this.#spsr = own.length > 0 ? this.core.readRegister(`spsr_${BANKS[mode]}`) : 0;
    // Until a mode's first exception, its SPSR names no mode.
    this.#vectors = BANKS[this.#spsr & MODE_MASK] ? own : [];
    // The two aborts share a mode, and often a handler.
    const isDataAbort = this.core.activeFaults.at(-1)?.cause.startsWith("data");
    if (isDataAbort) this.#vectors = this.#vectors.toReversed();
  }
}
