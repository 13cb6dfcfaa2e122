import { narrow } from "../../../memory/register-device.js";
import type { AccessSize, BusDevice } from "../../../memory/memory.js";
import { Fpscr } from "../fpu/format.js";
import type { CortexProcessor } from "../processor.js";
import type { CortexVariant } from "../variant.js";
import { type ControlBlock, CPACR_FULL_ACCESS, DEMCR_TRACE_ENABLED } from "./control-block.js";
import * as registers from "./nvic-registers.js";
import { Exception } from "./nvic.js";

const enum Register {
  InterruptControllerType = 0x004,
  SysTick = 0x010,
  SysTickEnd = 0x020,
  NvicBanks = 0x100,
  InterruptPriorities = 0x400,
  InterruptPrioritiesEnd = 0x4f0,
  CpuId = 0xd00,
  Icsr = 0xd04,
  Vtor = 0xd08,
  Aircr = 0xd0c,
  SystemPriorities = 0xd18,
  Shcsr = 0xd24,
  Mpu = 0xd90,
  MpuAliases = 0xda4,
  MpuEnd = 0xdbc,
  Stir = 0xf00,
}

const AIRCR_KEY = 0x05fa;
const AIRCR_AS_READ = 0xfa050000;
const SYSTEM_RESET_REQUEST = 1 << 2;
const BANKS_END = Register.NvicBanks + registers.BANK_COUNT * registers.BANK_SIZE;

/** A register of `ControlBlock`: its name, its writable bits, and whether a 1 clears them. */
type Field = readonly [keyof ControlBlock, number, "clears"?];

function fieldsOf({ isArmv7, hasFpu, hasProtection }: CortexVariant): ReadonlyMap<number, Field> {
  const fields = new Map<number, Field>([[0xd10, ["scr", 0x16]]]);
  fields.set(0xd14, ["ccr", isArmv7 ? 0x31b : 0]);
  if (hasProtection) fields.set(Register.Vtor, ["vtor", ~0x7f]);
  if (isArmv7) {
    fields.set(0xd28, ["cfsr", ~0, "clears"]).set(0xd2c, ["hfsr", ~0, "clears"]);
    fields.set(0xd30, ["dfsr", ~0, "clears"]);
    fields.set(0xd34, ["mmfar", ~0]).set(0xd38, ["bfar", ~0]).set(0xdfc, ["demcr", 0x010f07f1]);
  }
  if (hasFpu) {
    fields.set(0xd88, ["cpacr", CPACR_FULL_ACCESS]).set(0xf34, ["fpccr", 0xc000017b | 0]);
    fields.set(0xf38, ["fpcar", ~7]).set(0xf3c, ["fpdscr", Fpscr.Modes]);
  }
  return fields;
}

/** MVFR0 and MVFR1, by which start-up code tells what kind of FPU there is. */
const FPU_FEATURES: Partial<Record<number, number>> = { 0xf40: 0x10110021, 0xf44: 0x11000011 };

const isWithin = (offset: number, start: number, end: number): boolean =>
  offset >= start && offset < end;
const isSysTick = (offset: number): boolean =>
  isWithin(offset, Register.SysTick, Register.SysTickEnd);

/** The exception whose priority is the first byte of a register, if it holds priorities. */
function firstPriorityAt(offset: number): number | undefined {
  if (isWithin(offset, Register.InterruptPriorities, Register.InterruptPrioritiesEnd)) {
    return Exception.FirstInterrupt + offset - Register.InterruptPriorities;
  }
  const isSystem = isWithin(offset, Register.SystemPriorities, Register.Shcsr);
  return isSystem ? Exception.MemManage + offset - Register.SystemPriorities : undefined;
}

/** In instructions. A program that reads VTOR may copy the table. ThreadX sets it, and takes its stack. */
const VECTOR_READ_TIME = { afterRead: 4000, afterWrite: 64 };

/** The system control space. What a core lacks reads as 0 and ignores writes. */
export class SystemControlSpace implements BusDevice {
  readonly #core: CortexProcessor;
  readonly #fields: ReadonlyMap<number, Field>;
  readonly #mpuEnd: number;

  constructor(core: CortexProcessor) {
    const { variant } = core;
    this.#core = core;
    this.#fields = fieldsOf(variant);
    const mpuEnd = variant.isArmv7 ? Register.MpuEnd : Register.MpuAliases;
    this.#mpuEnd = variant.hasProtection ? mpuEnd : Register.Mpu;
  }

  read(offset: number, size: AccessSize): number {
    const core = this.#core;
    if (offset === Register.Vtor) this.#allowVectorReads(VECTOR_READ_TIME.afterRead);
    if (!isSysTick(offset)) return this.peek(offset, size);
    return narrow(core.sysTick.read((offset & ~3) - Register.SysTick), offset, size);
  }

  peek(offset: number, size: AccessSize): number {
    return narrow(this.#peekRegister(offset & ~3), offset, size);
  }

  steadyUntil(offset: number): number {
    if (!isSysTick(offset)) return Infinity;
    return this.#core.sysTick.steadyUntil((offset & ~3) - Register.SysTick);
  }

  write(byteOffset: number, narrowValue: number, size: AccessSize): void {
    const core = this.#core;
    const offset = byteOffset & ~3;
    if (offset === Register.Vtor) this.#allowVectorReads(VECTOR_READ_TIME.afterWrite);
    const shift = 8 * (byteOffset & 3);
    const value = narrowValue << shift;
    const lanes = (-1 >>> (32 - 8 * size)) << shift;
    if (offset === Register.Icsr) return registers.writeIcsr(core, value);
    if (isWithin(offset, Register.NvicBanks, BANKS_END)) {
      return registers.writeBank(core, offset - Register.NvicBanks, value);
    }
    const firstPriority = firstPriorityAt(offset);
    if (firstPriority !== undefined) {
      return registers.writePriorities(core, firstPriority, value, lanes);
    }
    const field = this.#fields.get(offset);
    if (field) this.#writeField(field, value, lanes);
    else this.#writeRegister(offset, (this.#peekRegister(offset) & ~lanes) | value);
    // Translated code has checked some things once and for all.
    core.clock.endBurst();
    core.refresh();
  }

  #peekRegister(offset: number): number {
    const core = this.#core;
    const { variant } = core;
    if (isSysTick(offset)) return core.sysTick.peek(offset - Register.SysTick);
    if (offset === Register.Icsr) return registers.readIcsr(core);
    if (offset === Register.CpuId) return variant.cpuId;
    if (offset === Register.Aircr) return AIRCR_AS_READ | (core.nvic.priorityGroup << 8);
    if (isWithin(offset, Register.NvicBanks, BANKS_END)) {
      return registers.readBank(core, offset - Register.NvicBanks);
    }
    if (isWithin(offset, Register.Mpu, this.#mpuEnd)) return core.mpu.read(offset - Register.Mpu);
    const firstPriority = firstPriorityAt(offset);
    if (firstPriority !== undefined) return registers.readPriorities(core, firstPriority);
    const field = this.#fields.get(offset);
    if (field) return core.scb[field[0]];
    if (!variant.isArmv7) return 0;
    if (offset === Register.Shcsr) return registers.readShcsr(core);
    if (offset === Register.InterruptControllerType) {
      return Math.ceil(registers.interruptCountOf(core) / 32) - 1;
    }
    return variant.hasFpu ? (FPU_FEATURES[offset] ?? 0) : 0;
  }

  #writeField([name, writable, clears]: Field, value: number, lanes: number): void {
    const { scb, dwt } = this.#core;
    const changed = writable & lanes;
    scb[name] = clears ? scb[name] & ~value : (scb[name] & ~changed) | (value & changed);
    if (name === "demcr") dwt.setPowered((scb.demcr & DEMCR_TRACE_ENABLED) !== 0);
  }

  #writeRegister(offset: number, value: number): void {
    const core = this.#core;
    const { isArmv7 } = core.variant;
    if (isSysTick(offset)) core.sysTick.write(offset - Register.SysTick, value);
    else if (isWithin(offset, Register.Mpu, this.#mpuEnd)) {
      core.mpu.write(offset - Register.Mpu, value >>> 0);
    } else if (offset === Register.Aircr && value >>> 16 === AIRCR_KEY) {
      if (value & SYSTEM_RESET_REQUEST) core.requestReset();
      if (isArmv7) core.nvic.priorityGroup = (value >> 8) & 7;
      core.nvic.update();
    } else if (offset === Register.Shcsr && isArmv7) registers.writeShcsr(core, value);
    else if (offset === Register.Stir && isArmv7) {
      const interrupt = value & 0x1ff;
      const exists = interrupt < registers.interruptCountOf(core);
      if (exists) core.pend(Exception.FirstInterrupt + interrupt);
    }
  }

  #allowVectorReads(time: number): void {
    const core = this.#core;
    core.vectorsReadableUntil = Math.max(core.vectorsReadableUntil ?? 0, core.clock.now + time);
  }
}
