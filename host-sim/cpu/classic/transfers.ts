// Loads and stores as an ARM7TDMI does them, for both instruction sets.

import { Abort } from "../../memory/bus.js";
import type { AccessSize } from "../../memory/memory.js";
import { rotateRight, signExtend } from "../shared/alu.js";
import * as arm from "./arm-encoding.js";
import { type ClassicCore, PC } from "./core.js";

const EMPTY_LIST_LENGTH = 0x40;

/** A misaligned load reads the aligned unit, and rotates the addressed byte to the bottom. */
export function load(cpu: ClassicCore, address: number, size: AccessSize): number {
  return rotateRight(cpu.bus.read(address & -size, size), (address & (size - 1)) * 8);
}

/** At an odd address, a signed halfword load reads a signed byte. */
export function loadSigned(cpu: ClassicCore, address: number, size: 1 | 2): number {
  const actual = address & 1 ? 1 : size;
  return signExtend(cpu.bus.read(address | 0, actual), actual * 8);
}

export function store(cpu: ClassicCore, address: number, value: number, size: AccessSize): void {
  cpu.bus.write(address & -size, value, size);
}

/** A store reads its register a cycle late, when the pc has moved on by an instruction. */
export function storedValue(cpu: ClassicCore, register: number): number {
  return register === PC ? (cpu.r[PC] + (cpu.thumb ? 2 : 4)) | 0 : cpu.r[register];
}

/** An ARM7TDMI writes the base back even when the access aborts. */
export function withWriteBack(thrown: unknown, register: number, value: number): unknown {
  if (thrown instanceof Abort) thrown.writeBack = { register, value };
  return thrown;
}

function lowestRegister(list: number): number {
  return 31 - Math.clz32(list & -list);
}

function moveRegisters(cpu: ClassicCore, address: number, list: number, isLoad: boolean): void {
  for (; list !== 0; list &= list - 1, address = (address + 4) | 0) {
    const register = lowestRegister(list);
    if (isLoad) cpu.writeResult(register, cpu.bus.load(address, 4));
    else cpu.bus.store(address, storedValue(cpu, register), 4);
  }
}

/** The quick way, which works if the block is in plain memory. */
function moveDirectly(
  { bus, r }: ClassicCore,
  address: number,
  size: number,
  list: number,
  isLoad: boolean,
): boolean {
  let word = bus.plainBlock(address, size, !isLoad);
  if (word === 0) return false;
  for (const { words } = bus; list !== 0; list &= list - 1, word++) {
    if (isLoad) r[lowestRegister(list)] = words[word];
    else words[word] = r[lowestRegister(list)];
  }
  return true;
}

/** LDM and STM with the S bit: a return from an exception, or a transfer of the user's registers. */
function moveRegistersPrivileged(
  cpu: ClassicCore,
  address: number,
  list: number,
  isLoad: boolean,
): void {
  if (!isLoad || list >> PC === 0) {
    return cpu.withUserRegisters(() => moveRegisters(cpu, address, list, isLoad));
  }
  moveRegisters(cpu, address, list & ~(1 << PC), true);
  const target = cpu.bus.load((address + 4 * arm.countRegisters(list) - 4) | 0, 4);
  cpu.cpsr = cpu.spsr;
  cpu.writeResult(PC, target);
}

/** LDM and STM, given as ARM opcodes. */
export function blockTransfer(cpu: ClassicCore, opcode: number): void {
  const rn = arm.rnOf(opcode);
  const isLoad = (opcode & arm.LOAD) !== 0;
  const writesBack = (opcode & arm.WRITE_BACK) !== 0;
  // An empty list transfers the pc, and moves the base as a full one would.
  let list = opcode & 0xffff || 1 << PC;
  const size = 4 * arm.countRegisters(list);
  const length = opcode & 0xffff ? size : EMPTY_LIST_LENGTH;
  const base = cpu.r[rn];
  const moved = (opcode & arm.UP ? base + length : base - length) | 0;
  let address = (base + arm.blockStartOf(opcode, length)) & ~3;
  const isOrdinary = !(opcode & arm.USER_OR_RESTORE) && !(list & ((1 << rn) | (1 << PC)));
  if (isOrdinary && moveDirectly(cpu, address, size, list, isLoad)) {
    if (writesBack) cpu.r[rn] = moved;
    return;
  }

  try {
    cpu.bus.probe(address, size, !isLoad);
  } catch (thrown) {
    throw writesBack ? withWriteBack(thrown, rn, moved) : thrown;
  }

  const move = opcode & arm.USER_OR_RESTORE ? moveRegistersPrivileged : moveRegisters;
  if (writesBack) {
    // The base changes after the first store, and before the first load lands.
    if (!isLoad && lowestRegister(list) === rn) {
      move(cpu, address, 1 << rn, false);
      list &= list - 1;
      address = (address + 4) | 0;
    }
    cpu.r[rn] = moved;
  }
  move(cpu, address, list, isLoad);
}
