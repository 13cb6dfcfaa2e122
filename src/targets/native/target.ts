import type { Architecture } from "../../arch/architecture.js";
import { cortexM } from "../../arch/arm.js";
import type { ByteView } from "../../bytes/byte-view.js";
import { BAD_ADDRESS, Errno, Failure } from "../../stub/failure.js";
import type { Target } from "../../stub/target.js";
import type { AddressSpace } from "./address-space.js";
import type { Chip } from "./chip.js";
import { isGdbBreakpoint } from "./instruction.js";
import type { NativeProgram } from "./program.js";

const READ_ONLY = new Failure(
  Errno.EROFS,
  "Only the program's RAM and free devices can be written",
);

function withSystemRegisters(core: Architecture): Architecture {
  const registers = ["msp", "psp", "primask", "control"].map((name) => ({
    name,
    bits: 32,
    group: "system",
    type: name.endsWith("sp") ? "data_ptr" : "uint32",
  }));
  const system = { name: "org.gnu.gdb.arm.m-system", registers };
  return { ...core, features: [...core.features, system] };
}

/** Gives what reading the spinlocks would, from byte `offset` of them on: a free one's bit, or 0. */
function peekSpinlocks(claimed: number, offset: number, into: ByteView, count: number): number {
  for (let index = 0; index < count; index++) {
    const at = offset + index;
    const word = ~claimed & (1 << (at >> 2));
    into.bytes[into.start + index] = word >> ((at & 3) * 8);
  }
  return count;
}

/** The program's registers and the board's memory. */
export function chipTarget(chip: Chip, space: AddressSpace, program: NativeProgram): Target {
  const { ramStart, ramEnd } = space;
  return {
    readRegister(index, value) {
      chip.copyRegister(index, value.bytes, value.start);
    },

    readMemory(address, into) {
      const low = address.low;
      const start = into.start;
      const wanted = into.end - start;
      if (low >= ramStart && low + wanted <= ramEnd) {
        return chip.read(low, into.bytes, start, into.end);
      }
      const region = space.regionAt(low);
      if (!region) return 0;
      const offset = low - region.start;
      const count = Math.min(wanted, region.size - offset);
      if (!region.spinlockState) return chip.read(low, into.bytes, start, start + count);
      return peekSpinlocks(chip.load(region.spinlockState, 4), offset, into, count);
    },

    writeMemory({ low }, { bytes, start, end }) {
      if (!space.canWrite(low, end - start)) return space.regionAt(low) ? READ_ONLY : BAD_ADDRESS;
      if (chip.write(low, bytes, start, end) < end - start) return BAD_ADDRESS;
      if (end - start <= 4 && isGdbBreakpoint(bytes[start] | (bytes[start + 1] << 8))) {
        program.clientWritesBreakpoints = true;
      }
    },

    architecture: withSystemRegisters(cortexM()),

    writeRegister(index, value) {
      chip.setRegister(index, value.getWord());
    },
  };
}
