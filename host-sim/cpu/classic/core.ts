import type {
  Boot,
  Core,
  CoreContext,
  CpuDescription,
  RegisterValues,
} from "../../machine/core.js";
import type { Fault } from "../../machine/fault.js";
import { BusError } from "../../memory/bus.js";
import type { Addressing } from "../../translator/addressing.js";
import { ALWAYS } from "../../translator/flags.js";
import type { LiftedInstruction } from "../../translator/lifted-instruction.js";
import { conditionPasses } from "../shared/conditions.js";
import type { CachedInstruction, DecodeCache } from "../shared/decode-cache.js";
import { LiftedArmInstruction } from "../shared/lifted-arm-instruction.js";
import { handlerOf, PC } from "../shared/operations.js";
import { startsLongInstruction } from "./decode-thumb.js";
import { holdsCode, isVectorAccess, takeAbort, takeInterrupt, VECTORS_END } from "./exceptions.js";
import { LIFTERS } from "./lift.js";
import type { ClassicOperation } from "./operations.js";
import { ClassicProcessor, type ClassicHandledFault } from "./processor.js";
import { FIQ_MASKED, IRQ_MASKED, Mode, THUMB_BIT } from "./psr.js";
import { REGISTERS } from "./registers.js";
import { writeBackAborted } from "./transfers.js";

/** The core's interrupt lines. */
export const IRQ_LINE = 0;
export const FIQ_LINE = 1;

/** No instruction is at an odd address. */
const NO_JUMP = 1;
/** `mov lr, pc` under any condition, which makes a call of the jump after it. */
const SET_LINK = 0x01a0e00f;
const MODE_CHANGES = ["supervisorCall", "exceptionReturn", "irregularMultiple"];

type Decoded = CachedInstruction<ClassicProcessor, ClassicOperation>;

/** What sets an ARM7TDMI and an ARM926 apart. */
export interface ClassicVariant {
  readonly description: CpuDescription;
  readonly isArmv5: boolean;
  readonly arm: DecodeCache<ClassicProcessor, ClassicOperation>;
  readonly thumb: DecodeCache<ClassicProcessor, ClassicOperation>;
}

interface ClassicCoreState {
  readonly registers: readonly number[];
  readonly banked: readonly number[];
  readonly pc: number;
  readonly cpsr: number;
  readonly irq: boolean;
  readonly fiq: boolean;
  readonly asleepSince: number | null;
  readonly handledFaults: readonly ClassicHandledFault[];
  readonly systemControl: Readonly<Record<string, number>>;
}

/** An ARM7TDMI or an ARM926EJ-S, as the machine runs it. */
export class ClassicCore extends ClassicProcessor implements Core {
  readonly description: CpuDescription;
  readonly liftingVersion = 0;
  readonly isVectorAccess = isVectorAccess;
  readonly #arm: ClassicVariant["arm"];
  readonly #thumb: ClassicVariant["thumb"];

  constructor(context: CoreContext, { description, isArmv5, arm, thumb }: ClassicVariant) {
    super(context, isArmv5);
    this.description = description;
    this.#arm = arm;
    this.#thumb = thumb;
    this.reset({ entry: 0 });
  }

  get activeFaults(): Fault[] {
    return this.handledFaults.map(({ fault }) => fault);
  }

  reset({ entry }: Boot): void {
    this.cpsr = Mode.supervisor | IRQ_MASKED | FIQ_MASKED;
    this.r.fill(0);
    this.banked.fill(0);
    this.handledFaults = [];
    this.systemControl.reset();
    this.writeRegister("pc", entry);
  }

  interpret(maxInstructions: number): number {
    const isVector = this.address >= 0 && this.address < VECTORS_END;
    // A call through a null pointer would otherwise slide through zeros into the program's start.
    if (isVector && !holdsCode(this, this.address & ~3)) {
      throw new BusError("fetch", this.pc, "unmapped");
    }
    this.target = NO_JUMP;
    const count = isVector ? 1 : maxInstructions;
    if (this.thumb) this.#interpretThumb(count);
    else this.#interpretArm(count);
    if (this.target !== NO_JUMP) this.address = this.target;
    return this.following;
  }

  lift(key: number, addressing: Addressing, _context = 0, isIrregular = false): LiftedInstruction {
    const address = key & ~1;
    const { size, condition, operation } = this.#decodeAt(key);
    const instruction = new LiftedArmInstruction(key, size, addressing, this.loadsInterwork);
    const isMapped = [address, address + size - 1].every((at) => addressing.backing.regionAt(at));
    const isEmptyVector = key >>> 0 < VECTORS_END && !holdsCode(this, address & ~3);
    // An analysis of one function must not be led into another mode.
    const leavesFunction = addressing.isForAnalysis && MODE_CHANGES.includes(operation.kind);
    if (!isMapped || isEmptyVector || leavesFunction || (key & 3) === 2) {
      instruction.leaveToInterpreter();
      return instruction;
    }
    instruction.condition = condition;
    instruction.isIrregular = isIrregular;
    handlerOf(LIFTERS, operation)(instruction, operation);
    if (instruction.flow === "jump" && !instruction.thumb) {
      // This is only a guess at where the callee returns to, which the call checks.
      const previous = this.bus.peekWord((address - 4) | 0);
      if ((previous & 0x0fffffff) === SET_LINK) instruction.flow = "call";
    }
    return instruction;
  }

  takeBusError(error: BusError): void {
    takeAbort(this, error, () => {
      if (this.isArmv5 || error.access === "fetch") return;
      writeBackAborted(this, this.#decodeAt(this.key).operation);
    });
    this.address = this.target;
  }

  setInterruptLine(line: number, raised: boolean): void {
    if (line === FIQ_LINE) this.fiq = raised;
    else this.irq = raised;
    this.noticeInterrupt();
  }

  takeInterrupt(): boolean {
    if (this.wakes) this.asleepSince = undefined;
    if (!this.interruptPending) return false;
    takeInterrupt(this);
    this.address = this.target;
    return true;
  }

  readRegister(name: string): number {
    return REGISTERS.get(name)!.read(this);
  }

  writeRegister(name: string, value: number): void {
    REGISTERS.get(name)!.write(this, value);
  }

  registersToJumpTo(key: number): RegisterValues {
    return { cpsr: (this.cpsr & ~THUMB_BIT) >>> 0, pc: key >>> 0 };
  }

  describeMode(): string {
    const [name] = Object.entries(Mode).find(([, bits]) => bits === this.mode) ?? ["unknown"];
    return `${this.thumb ? "Thumb" : "ARM"}, ${name} mode`;
  }

  save(): ClassicCoreState {
    const { pc, cpsr, irq, fiq, handledFaults } = this;
    return {
      registers: [...this.r.subarray(0, PC)],
      banked: [...this.banked],
      pc,
      cpsr,
      irq,
      fiq,
      asleepSince: this.asleepSince ?? null,
      handledFaults,
      systemControl: this.systemControl.registers,
    };
  }

  restore(state: ClassicCoreState): void {
    this.cpsr = state.cpsr;
    this.address = state.pc | 0;
    this.r.set(state.registers);
    this.banked.set(state.banked);
    this.irq = state.irq;
    this.fiq = state.fiq;
    this.asleepSince = state.asleepSince ?? undefined;
    this.handledFaults = state.handledFaults;
    this.systemControl.registers = state.systemControl;
  }

  #interpretArm(maxInstructions: number): void {
    const { bus, clock, r } = this;
    const { words } = bus;
    const cache = this.#arm;
    let address = this.address & ~3;
    let index = bus.locateCode(address) >> 2;
    const end = Math.min(index + maxInstructions, bus.codeEnd >> 2);
    do {
      const { condition, execute, operation } = cache.lookUp(words[index]);
      r[PC] = address + 8;
      address = (address + 4) | 0;
      this.following = address;
      if (condition === ALWAYS || conditionPasses(condition, this.flags)) execute(this, operation);
      this.address = address;
      clock.left--;
      index++;
    } while (clock.left > 0 && this.target === NO_JUMP && index < end);
  }

  /** The only long instructions are calls, so none is followed by another in one run of the loop. */
  #interpretThumb(maxInstructions: number): void {
    const { bus, clock, r } = this;
    const { halves } = bus;
    let { address } = this;
    let index = bus.locateCode(address) >> 1;
    const end = Math.min(index + maxInstructions, bus.codeEnd >> 1);
    do {
      const { size, condition, execute, operation } = this.#decodeThumb(halves[index], address);
      r[PC] = address + 4;
      address = (address + size) | 0;
      this.following = address;
      if (condition === ALWAYS || conditionPasses(condition, this.flags)) execute(this, operation);
      this.address = address;
      clock.left--;
      index++;
    } while (clock.left > 0 && this.target === NO_JUMP && index < end);
  }

  #decodeThumb(first: number, address: number): Decoded {
    if (!startsLongInstruction(first)) return this.#thumb.lookUp(first);
    return this.#thumb.lookUp((first << 16) | this.bus.peekHalfword((address + 2) | 0));
  }

  #decodeAt(key: number): Decoded {
    if (key & 1) return this.#decodeThumb(this.bus.peekHalfword(key & ~1), key & ~1);
    return this.#arm.lookUp(this.bus.peekWord(key & ~3));
  }
}
