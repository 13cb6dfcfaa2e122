import type { TextWriter } from "../../bytes/text-buffer.js";
import { Signal } from "../../stub/signal.js";
import type { AddressSpace } from "./address-space.js";
import { Cause, Reg, type Chip } from "./chip.js";
import { Thumb, type ThumbInstruction } from "./instruction.js";

const XPSR_THUMB = 1 << 24;
const FIRST_IRQ = 16;

function explainException(cause: Cause, chip: Chip, text: TextWriter): number {
  if (cause === Cause.CoreParked) {
    text.text("Another core hit a fault or a breakpoint, and is parked. gdb sees only core 0.");
    return Signal.STOP;
  }
  if (cause < Cause.Interrupted) {
    text.text("The stack pointer 0x").hex(chip.register(Reg.Sp), 8);
    text.text(" has no room in the program's RAM.");
    if (cause === Cause.StackLost) text.text(" r0 to r3, r12, lr and pc are lost.");
    return Signal.SEGV;
  }
  text.text("The program has no handler for exception ").decimal(cause);
  if (cause >= FIRST_IRQ)
    text
      .text(" (IRQ ")
      .decimal(cause - FIRST_IRQ)
      .text(")");
  text.text(".");
  return Signal.ILL;
}

/** gdb gives no backtrace from a null pointer, so the fault is put on the `blx` that went there. */
function rewindCall(target: number, instruction: ThumbInstruction, chip: Chip): void {
  const call = chip.register(Reg.Lr) - 3;
  const isCall = (instruction.fetch(call).opcode & 0xff87) === 0x4780;
  if (isCall && (instruction.next() & ~Thumb.Bit) === target) chip.setRegister(Reg.Pc, call);
}

/**
 * Says in `text` why the program cannot go on, and returns the signal for it. ARMv6-M records no
 * reason for a HardFault, so it is worked out from the instruction.
 */
export function explainFault(
  cause: Cause,
  instruction: ThumbInstruction,
  chip: Chip,
  space: AddressSpace,
  text: TextWriter,
): number {
  if (cause !== Cause.HardFault) return explainException(cause, chip, text);
  const { pc } = instruction;
  const inThumbState = (chip.register(Reg.Xpsr) & XPSR_THUMB) !== 0;
  if (!space.inRam(pc) && !(inThumbState && space.isFixedCode(pc))) {
    text.text("There is no code at 0x").hex(pc, 8).text(".");
    rewindCall(pc, instruction, chip);
    return Signal.SEGV;
  }
  if (!inThumbState) {
    text.text("A branch to 0x").hex(pc, 8).text(" lacked the Thumb bit.");
    return Signal.ILL;
  }
  if (!instruction.findAccess()) {
    text.text("The instruction at 0x").hex(pc, 8).text(" cannot run on ARMv6-M.");
    return Signal.ILL;
  }
  const { address, length, writes } = instruction;
  const unaligned = (address & (Math.min(length, 4) - 1)) !== 0;
  text.text(unaligned ? "Unaligned " : "Invalid ").text(writes ? "write to 0x" : "read from 0x");
  text.hex(address, 8).text(".");
  return unaligned ? Signal.BUS : Signal.SEGV;
}
