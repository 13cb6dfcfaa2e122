import type { Architecture } from "../../arch/architecture.js";
import { cortexM } from "../../arch/arm.js";
import { BAD_ADDRESS, Errno, Failure } from "../../stub/failure.js";
import type { Target } from "../../stub/target.js";
import type { AddressSpace } from "./address-space.js";
import type { Chip } from "./chip.js";
import type { Traps } from "./traps.js";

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

/** The program's registers and the board's memory. */
export function chipTarget(chip: Chip, space: AddressSpace, traps: Traps): Target {
  const { ramStart, ramEnd } = space;
  return {
    readRegister(index, value) {
      chip.copyRegister(index, value.bytes, value.start);
    },

    readMemory(address, into) {
      const low = address.low;
      const start = into.start;
      const room = low >= ramStart && low < ramEnd ? ramEnd - low : space.roomAt(low);
      if (traps.count > 0) traps.lift();
      return chip.read(low, into.bytes, start, into.end - start < room ? into.end : start + room);
    },

    writeMemory({ low }, { bytes, start, end }) {
      if (!space.canWrite(low, end - start)) return space.regionAt(low) ? READ_ONLY : BAD_ADDRESS;
      traps.lift();
      if (chip.write(low, bytes, start, end) < end - start) return BAD_ADDRESS;
    },

    architecture: withSystemRegisters(cortexM()),

    writeRegister(index, value) {
      chip.setRegister(index, value.getWord());
    },
  };
}
