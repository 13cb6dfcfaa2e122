import { Halt } from "../../machine/stop.js";
import type { Abort } from "../../memory/bus.js";
import { type ClassicCore, LR } from "./core.js";
import { FIQ_MASKED, IRQ_MASKED, Mode, MODE_MASK, THUMB_BIT } from "./psr.js";

const EXCEPTIONS = {
  undefined: { vector: 0x04, control: Mode.undefined | IRQ_MASKED },
  swi: { vector: 0x08, control: Mode.supervisor | IRQ_MASKED },
  "prefetch-abort": { vector: 0x0c, control: Mode.abort | IRQ_MASKED },
  "data-abort": { vector: 0x10, control: Mode.abort | IRQ_MASKED },
  irq: { vector: 0x18, control: Mode.irq | IRQ_MASKED },
  fiq: { vector: 0x1c, control: Mode.fiq | IRQ_MASKED | FIQ_MASKED },
} as const;

export type Fault = keyof typeof EXCEPTIONS;

const ARM_SEMIHOSTING = 0x123456;
const THUMB_SEMIHOSTING = 0xab;

function haltIfUnhandled(core: ClassicCore, fault: Fault, address: number): void {
  if (core.bus.hasHandler(EXCEPTIONS[fault].vector)) return;
  throw new Halt({ reason: "fault", core, fault, address });
}

function enter(core: ClassicCore, fault: Fault, link: number): void {
  haltIfUnhandled(core, fault, core.pc);
  const { vector, control } = EXCEPTIONS[fault];
  const { cpsr } = core;
  core.cpsr = (cpsr & ~(MODE_MASK | THUMB_BIT)) | control;
  core.spsr = cpsr;
  core.r[LR] = link;
  core.target = vector;
}

export function undefinedInstruction(core: ClassicCore): void {
  enter(core, "undefined", core.following);
}

export function softwareInterrupt(core: ClassicCore, comment: number): void {
  const { semihost } = core.hooks;
  if (!semihost || comment !== (core.thumb ? THUMB_SEMIHOSTING : ARM_SEMIHOSTING)) {
    return enter(core, "swi", core.following);
  }
  core.clock.endBurst();
  const reason = semihost(core);
  if (reason !== "done") throw new Halt({ reason, core });
}

export function takeAbort(core: ClassicCore, { fault, address, writeBack }: Abort): void {
  haltIfUnhandled(core, fault, address);
  if (writeBack) core.r[writeBack.register] = writeBack.value;
  enter(core, fault, core.address + (fault === "data-abort" ? 8 : 4));
  core.address = core.target;
}

export function takeInterrupt(core: ClassicCore): void {
  enter(core, core.fiqPending ? "fiq" : "irq", core.address + 4);
  core.address = core.target;
}
