// Loads and stores, in the interpreter. One that aborts has changed nothing.

import type { AccessSize } from "../../memory/memory.js";
import { signExtend } from "./alu.js";
import { operandValue } from "./execute-arithmetic.js";
import type * as op from "./operations.js";
import { PC } from "./operations.js";
import type { ArmProcessor } from "./processor.js";

export function lowestRegister(list: number): number {
  return 31 - Math.clz32(list & -list);
}

/** The base with the offset applied. */
export function offsetAddress(core: ArmProcessor, { rn, offset, adds }: op.AddressingMode): number {
  const base = rn === PC ? core.r[PC] & ~3 : core.r[rn];
  const distance = offset.kind === "immediate" ? offset.value : operandValue(core, offset, false);
  return (adds ? base + distance : base - distance) | 0;
}

/** A store reads its register a cycle late, when the pc has moved on by an instruction. */
export function storedValue(core: ArmProcessor, register: number): number {
  return register === PC ? (core.r[PC] + (core.thumb ? 2 : 4)) | 0 : core.r[register];
}

function read(core: ArmProcessor, address: number, size: AccessSize, signed: boolean): number {
  if (address & (size - 1)) return core.loadMisaligned(address, size, signed);
  const value = core.bus.read(address, size);
  return signed ? signExtend(value, 8 * size) : value;
}

export function load(core: ArmProcessor, { rt, mode, size, signed }: op.SingleTransfer): void {
  const moved = offsetAddress(core, mode);
  const value = read(core, mode.preIndexed ? moved : core.r[mode.rn], size, signed);
  if (mode.writesBack) core.r[mode.rn] = moved;
  core.writeLoaded(rt, value);
}

export function store(core: ArmProcessor, { rt, mode, size }: op.SingleTransfer): void {
  const moved = offsetAddress(core, mode);
  const address = mode.preIndexed ? moved : core.r[mode.rn];
  if (address & (size - 1)) core.storeMisaligned(address, storedValue(core, rt), size);
  else core.bus.write(address, storedValue(core, rt), size);
  if (mode.writesBack) core.r[mode.rn] = moved;
}

export function dual(core: ArmProcessor, { loads, rt, rt2, mode }: op.DualTransfer): void {
  const { bus, r } = core;
  const moved = offsetAddress(core, mode);
  const first = core.alignBlock(mode.preIndexed ? moved : r[mode.rn], !loads);
  const second = (first + 4) | 0;
  bus.probe(first, 8, !loads, r[rt]);
  if (!loads) {
    bus.store(first, r[rt], 4);
    bus.store(second, r[rt2], 4);
  }
  if (mode.writesBack) r[mode.rn] = moved;
  if (loads) {
    r[rt] = bus.load(first, 4);
    r[rt2] = bus.load(second, 4);
  }
}

/** Moves registers to or from words that have been probed. */
export function moveRegisters(
  core: ArmProcessor,
  start: number,
  list: number,
  loads: boolean,
): void {
  let address = start;
  for (let rest = list; rest !== 0; rest &= rest - 1) {
    const register = lowestRegister(rest);
    if (loads) core.writeLoaded(register, core.bus.load(address, 4));
    else core.bus.store(address, storedValue(core, register), 4);
    address = (address + 4) | 0;
  }
}

/** The same for a block of plain memory, which starts at an index of `bus.words`. */
function moveDirectly(core: ArmProcessor, start: number, list: number, loads: boolean): void {
  const { words } = core.bus;
  for (let rest = list, word = start; rest !== 0; rest &= rest - 1, word++) {
    if (loads) core.writeLoaded(lowestRegister(rest), words[word]);
    else words[word] = core.r[lowestRegister(rest)];
  }
}

export function multiple(core: ArmProcessor, operation: op.MultipleTransfer): void {
  const { bus, r } = core;
  const { loads, rn, list, length } = operation;
  const address = core.alignBlock((r[rn] + operation.offset) | 0, !loads);
  const word = bus.plainBlock(address, length, !loads);
  if (word === 0) bus.probe(address, length, !loads, r[lowestRegister(list)]);
  if (loads) r[rn] += operation.baseChange;
  if (word === 0) moveRegisters(core, address, list, loads);
  else moveDirectly(core, word, list, loads);
  if (!loads) r[rn] += operation.baseChange;
}
