import type { Boot, Core, CoreContext, CpuDescription } from "../../machine/core.js";
import type { LowAccess, RegisterValues } from "../../machine/core.js";
import { type Fault, Halt } from "../../machine/fault.js";
import { BusError } from "../../memory/bus.js";
import type { Addressing } from "../../translator/addressing.js";
import { ALWAYS } from "../../translator/flags.js";
import { type LiftedInstruction, HostRequest } from "../../translator/lifted-instruction.js";
import { EXIT_CONTEXT, MAY_BE_MISALIGNED } from "../../translator/variables.js";
import { conditionPasses } from "../shared/conditions.js";
import type { CachedInstruction, DecodeCache } from "../shared/decode-cache.js";
import { PC, SP } from "../shared/operations.js";
import { IN_IT_BLOCK, startsWideInstruction } from "./decode/decode.js";
import { returnFromException, takeException } from "./exceptions.js";
import { computeFloat } from "./execute/float.js";
import { writeBackBase } from "./execute/system.js";
import { accessViolation, invalidState, raise, Violation } from "./faults.js";
import type { FloatComputation } from "./fpu/operations.js";
import { lift } from "./lift/lift.js";
import { LiftedCortexInstruction } from "./lift/lifted-cortex-instruction.js";
import type { CortexOperation } from "./operations.js";
import { CortexProcessor, THUMB_BIT } from "./processor.js";
import { REGISTERS } from "./registers.js";
import { advanceItState, conditionInItBlock } from "./slots.js";
import { type CortexState, restoreState, saveState, stateAtReset } from "./state.js";
import { Ccr, Cfsr } from "./system/control-block.js";
import { isExecutableByDefault } from "./system/mpu.js";
import { Exception, nameOfException } from "./system/nvic.js";
import type { Integration, CortexVariant } from "./variant.js";
import { isDefaultHandler, vectorOf } from "./vectors.js";

/** The core's interrupt lines are numbered as CMSIS numbers them: IRQ 0 is line 0. */
export const NMI_LINE = Exception.Nmi - Exception.FirstInterrupt;

/** No instruction is at an odd address. */
const NO_JUMP = 1;

type Decoded = CachedInstruction<CortexProcessor, CortexOperation>;

/** What all the cores of one model share. */
export interface Design {
  readonly description: CpuDescription;
  readonly variant: CortexVariant;
  readonly integration: Integration;
  readonly decoded: DecodeCache<CortexProcessor, CortexOperation>;
}

/** A Cortex-M core, as the machine runs it. */
export class CortexCore extends CortexProcessor implements Core {
  readonly index = 0;
  readonly description: CpuDescription;
  readonly #decoded: Design["decoded"];
  #boot: Boot = { entry: 0 };

  constructor(context: CoreContext, { description, variant, integration, decoded }: Design) {
    super(context, variant, integration);
    this.description = description;
    this.#decoded = decoded;
    this.reset(this.#boot);
  }

  get activeFaults(): Fault[] {
    return this.handledFaults.map(({ fault }) => fault);
  }

  get liftingVersion(): number {
    return (this.hasUsedMpu ? 1 : 0) | (this.hasFlushedToZero ? 2 : 0);
  }

  reset(boot: Boot): void {
    this.#boot = boot;
    this.sysTick.reset();
    restoreState(this, stateAtReset(this, boot));
  }

  faultIfStuck(): Fault | undefined {
    const { mode, pc } = this;
    const handled = this.handledFaults.at(-1);
    if (handled) {
      const cause = `the handler of ${nameOfException(handled.exception)} never returns`;
      return { signal: handled.fault.signal, cause, pc };
    }
    if (mode === 0 || !isDefaultHandler(this, mode)) return undefined;
    return { signal: "SIGILL", cause: `${nameOfException(mode)} has only a default handler`, pc };
  }

  interpret(maxInstructions: number): number {
    if (this.lockup) throw new Halt({ reason: "fault", fault: this.lockup });
    try {
      this.#interpretBlock(maxInstructions);
      return this.following;
    } catch (thrown) {
      if (!(thrown instanceof Violation)) throw thrown;
      raise(this, thrown);
      this.clock.left--;
      return this.address;
    }
  }

  lift(key: number, addressing: Addressing, itState = 0, isIrregular = false): LiftedInstruction {
    const decoded = this.#decodeAt(key & ~1, itState);
    const instruction = new LiftedCortexInstruction(key, decoded.size, addressing, true);
    instruction.context = itState;
    instruction.variant = this.variant;
    instruction.isIrregular = isIrregular;
    instruction.isProtected = this.hasUsedMpu;
    instruction.mayFlushToZero = this.hasFlushedToZero;
    lift(instruction, decoded);
    return instruction;
  }

  override enterTranslated(homes: Int32Array): boolean {
    if (this.itState !== 0 || this.lockup) return false;
    if (this.hasUsedMpu) {
      const { permissions } = this.context.memory;
      if (!permissions.isUsable) return false;
      this.protection.publish(permissions);
    }
    homes[EXIT_CONTEXT / 4] = 0;
    homes[MAY_BE_MISALIGNED / 4] = this.scb.ccr & Ccr.TrapUnaligned ? 0 : 3;
    return super.enterTranslated(homes);
  }

  override leaveTranslated(homes: Int32Array, key: number): void {
    this.itState = homes[EXIT_CONTEXT / 4];
    super.leaveTranslated(homes, key);
    if (this.excReturn !== 0) this.clock.cutBurst();
  }

  override assist(
    homes: Int32Array,
    key: number,
    request: number,
    address: number,
    value: number,
  ): number | undefined {
    if (request !== HostRequest.Compute) return super.assist(homes, key, request, address, value);
    return computeFloat(this, this.#decodeAt(key & ~1, 0).operation as FloatComputation);
  }

  takeBusError(error: BusError): void {
    const violation = accessViolation(error, "instruction");
    const mayIgnore = this.scb.ccr & Ccr.IgnoreBusFaults && this.executionPriority < 0;
    if (!mayIgnore || !(violation.status & Cfsr.PRECISERR)) return raise(this, violation);
    this.scb.cfsr |= violation.status;
    this.scb.bfar = error.address | 0;
    const { size, operation } = this.#decodeAt(this.address, 0);
    writeBackBase(this, operation);
    this.address = (this.address + size) | 0;
    this.itState = advanceItState(this.itState);
  }

  /** An interrupt is pending from a rising edge on, and again if its handler leaves it raised. */
  setInterruptLine(line: number, raised: boolean): void {
    const exception = Exception.FirstInterrupt + line;
    const { raisedLines } = this.nvic;
    const rises = raised && !raisedLines.has(exception);
    raisedLines.put(exception, raised);
    if (rises) this.pend(exception);
  }

  takeInterrupt(): boolean {
    const { excReturn } = this;
    if (this.resetRequested) {
      this.context.hooks.resetDevices();
      this.reset(this.#boot);
    } else if (excReturn !== 0) {
      this.excReturn = 0;
      returnFromException(this, excReturn);
    }
    if (this.wakes) {
      this.asleepSince = undefined;
      if (this.sleepsUntilEvent) this.eventRegistered = false;
    }
    return this.isPreempted && !this.lockup && takeException(this);
  }

  /** A table at address 0 is read by start-up code, or by a kernel, once VTOR has led it there. */
  isVectorAccess({ stored }: LowAccess): boolean {
    return stored === undefined && this.clock.now < (this.vectorsReadableUntil ?? 0);
  }

  readRegister(name: string): number {
    return REGISTERS.get(name)!.read(this) >>> 0;
  }

  writeRegister(name: string, value: number): void {
    REGISTERS.get(name)!.write(this, value);
  }

  registersToJumpTo(key: number): RegisterValues {
    return { xpsr: (this.apsr | THUMB_BIT) >>> 0, pc: key >>> 0 };
  }

  describeMode(): string {
    if (this.mode !== 0) return `handler mode, ${nameOfException(this.mode)}`;
    const stack = this.usesProcessStack ? "process" : "main";
    return `thread mode, ${this.isPrivileged ? "" : "unprivileged, "}${stack} stack`;
  }

  save(): CortexState {
    return saveState(this);
  }

  restore(state: CortexState): void {
    restoreState(this, state);
  }

  /** Finds the first instruction of a block, or throws why it cannot run. */
  #locateBlock(): number {
    const { address, mode, protection } = this;
    if (!this.thumb) throw invalidState(this, mode !== 0 && vectorOf(this, mode) === address);
    if (protection.mpuApplies) protection.checkFetch(address, 2);
    else if (!isExecutableByDefault(address)) throw new BusError("fetch", this.pc, "unmapped");
    return this.bus.locateCode(address) >> 1;
  }

  #interpretBlock(maxInstructions: number): void {
    const { bus, clock, r, protection } = this;
    const { halves } = bus;
    let index = this.#locateBlock();
    const end = bus.codeEnd >> 1;
    let count = maxInstructions;
    this.target = NO_JUMP;
    do {
      const { address, itState } = this;
      let opcode = halves[index];
      if (startsWideInstruction(opcode)) {
        const second = index + 1 < end ? index + 1 : bus.locateCode((address + 2) | 0) >> 1;
        opcode = (opcode << 16) | halves[second];
      } else if (itState !== 0) opcode |= IN_IT_BLOCK;
      const { size, condition, execute, operation } = this.#decoded.lookUp(opcode);
      if (protection.mpuApplies) protection.checkFetch(address, size);
      r[PC] = address + 4;
      this.following = (address + size) | 0;
      this.nextItState = itState === 0 ? 0 : advanceItState(itState);
      const decides = itState === 0 ? condition : conditionOf(operation, itState);
      if (decides === ALWAYS || conditionPasses(decides, this.flags)) execute(this, operation);
      r[SP] &= ~3;
      this.itState = this.nextItState;
      this.address = this.following;
      clock.left--;
      index += size >> 1;
      count--;
    } while (clock.left > 0 && this.target === NO_JUMP && count > 0 && index < end);
    if (this.target !== NO_JUMP) this.address = this.target;
  }

  #decodeAt(address: number, itState: number): Decoded {
    const first = this.bus.peekHalfword(address);
    if (!startsWideInstruction(first))
      return this.#decoded.lookUp(itState ? first | IN_IT_BLOCK : first);
    return this.#decoded.lookUp((first << 16) | this.bus.peekHalfword((address + 2) | 0));
  }
}

/** In an IT block. BKPT ignores it. */
function conditionOf({ kind }: CortexOperation, itState: number): number {
  return kind === "breakpoint" || kind === "semihostingCall" ? ALWAYS : conditionInItBlock(itState);
}
