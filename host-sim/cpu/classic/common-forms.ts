// The commonest ARM instructions, with little decoding left to do. Each is a special case of a
// handler in arm.ts, which is too large for V8 to inline its helpers into. For the same reason, the
// register fields are spelled out here: Rn is at bit 16, Rd at 12, the shift at 7 and Rm at 0.

import { addWithFlags, rotateRight } from "../shared/alu.js";
import { armIndexOf, decodeTable, IMMEDIATE } from "./arm-encoding.js";
import { ARM_HANDLERS, type Handler } from "./arm.js";
import { type ClassicCore, PC } from "./core.js";
import { load, store } from "./transfers.js";

function general(cpu: ClassicCore, opcode: number): void {
  ARM_HANDLERS[armIndexOf(opcode)](cpu, opcode);
}

/** A rotated immediate, or a register shifted left by a constant. */
function operand(r: Int32Array, opcode: number): number {
  if (!(opcode & IMMEDIATE)) return r[opcode & 15] << ((opcode >> 7) & 31);
  return rotateRight(opcode & 0xff, (opcode >> 7) & 30);
}

function deliver(cpu: ClassicCore, opcode: number, result: number): void {
  const rd = (opcode >> 12) & 15;
  if (rd === PC) general(cpu, opcode);
  else cpu.r[rd] = result;
}

function move(cpu: ClassicCore, opcode: number): void {
  deliver(cpu, opcode, operand(cpu.r, opcode));
}

function add(cpu: ClassicCore, opcode: number): void {
  deliver(cpu, opcode, (cpu.r[(opcode >> 16) & 15] + operand(cpu.r, opcode)) | 0);
}

function subtract(cpu: ClassicCore, opcode: number): void {
  deliver(cpu, opcode, (cpu.r[(opcode >> 16) & 15] - operand(cpu.r, opcode)) | 0);
}

function and(cpu: ClassicCore, opcode: number): void {
  deliver(cpu, opcode, cpu.r[(opcode >> 16) & 15] & operand(cpu.r, opcode));
}

function or(cpu: ClassicCore, opcode: number): void {
  deliver(cpu, opcode, cpu.r[(opcode >> 16) & 15] | operand(cpu.r, opcode));
}

function compare(cpu: ClassicCore, opcode: number): void {
  if ((opcode & 0xf000) === 0xf000) general(cpu, opcode);
  else addWithFlags(cpu, cpu.r[(opcode >> 16) & 15], ~operand(cpu.r, opcode), 1);
}

/** In a transfer, the `IMMEDIATE` bit selects a register. */
function addressOf(r: Int32Array, opcode: number): number {
  const offset = opcode & IMMEDIATE ? r[opcode & 15] << ((opcode >> 7) & 31) : opcode & 0xfff;
  return (r[(opcode >> 16) & 15] + offset) | 0;
}

function loadWord(cpu: ClassicCore, opcode: number): void {
  const rd = (opcode >> 12) & 15;
  if (rd === PC) general(cpu, opcode);
  else cpu.r[rd] = load(cpu, addressOf(cpu.r, opcode), 4);
}

function storeWord(cpu: ClassicCore, opcode: number): void {
  const rd = (opcode >> 12) & 15;
  if (rd === PC) general(cpu, opcode);
  else store(cpu, addressOf(cpu.r, opcode), cpu.r[rd], 4);
}

/** By bits 27 to 20 and 7 to 4, as `ARM_HANDLERS` is. */
const FORMS = decodeTable<Handler | undefined>(12, [
  ["0011 1010 ....", move],
  ["0001 1010 .000", move],
  ["0010 1000 ....", add],
  ["0000 1000 .000", add],
  ["0010 0100 ....", subtract],
  ["0000 0100 .000", subtract],
  ["0010 0000 ....", and],
  ["0000 0000 .000", and],
  ["0011 1000 ....", or],
  ["0001 1000 .000", or],
  ["0011 0101 ....", compare],
  ["0001 0101 .000", compare],
  ["0101 1001 ....", loadWord],
  ["0111 1001 .000", loadWord],
  ["0101 1000 ....", storeWord],
  ["0111 1000 .000", storeWord],
  [".... .... ....", undefined],
]);

/** `ARM_HANDLERS`, with these in their places. */
export const QUICK_ARM_HANDLERS = ARM_HANDLERS.map((handler, index) => FORMS[index] ?? handler);
