import type { Architecture } from "../../src/arch/architecture.js";
import { cortexM } from "../../src/arch/arm.js";
import { riscv32 } from "../../src/arch/riscv.js";
import { descriptionOverride } from "../../src/ext/description-override.js";
import { monitor, type MonitorCommand } from "../../src/ext/monitor.js";
import { BAD_ADDRESS, REFUSED } from "../../src/stub/failure.js";
import { GdbStub } from "../../src/stub/gdb-stub.js";
import type { Target } from "../../src/stub/target.js";
import { probeCommands } from "../../src/targets/probe-commands.js";
import type { Uart } from "../../src/wire/uart.js";
import { guardCommand } from "./guard-command.js";

/** A stretch of memory that can be read without a fault. Both numbers are multiples of 4. */
export interface ReadableRange {
  readonly start: number;
  readonly size: number;
}

/** A chip whose CPU cannot be stopped from the inside. */
export interface LiveChip {
  readonly cpu: "arm" | "riscv" | "xtensa";
  readonly ranges: readonly ReadableRange[];
  /** Fills `into[start..end)` from an address that is inside a range. */
  read(address: number, into: Uint8Array, start: number, end: number): void;
}

/** gdb has Xtensa's registers built in, and wants no more than the name. The pc comes first. */
const XTENSA_XML = "<target><architecture>xtensa</architecture><osabi>none</osabi></target>";

function architectureOf({ cpu }: LiveChip): Architecture {
  if (cpu === "arm") return cortexM();
  if (cpu === "riscv") return riscv32();
  const registers = Array.from({ length: 80 }, (_, index) => ({ name: `r${index}`, bits: 32 }));
  return { addressBits: 32, features: [{ name: "xtensa", registers }] };
}

function liveTarget(chip: LiveChip): Target {
  const { ranges } = chip;
  return {
    architecture: architectureOf(chip),
    // Nothing is halted, so there are no values to show. gdb cannot attach without a pc.
    readRegister: (_index, value) => void value.bytes.fill(0, value.start, value.end),
    writeRegister: () => REFUSED,
    readMemory({ low: address }, into) {
      for (let index = 0; index < ranges.length; index++) {
        const { start, size } = ranges[index];
        if (address < start || address - start >= size) continue;
        const count = Math.min(into.length, size - (address - start));
        chip.read(address, into.bytes, into.start, into.start + count);
        return count;
      }
      return BAD_ADDRESS;
    },
    writeMemory: () => REFUSED,
  };
}

/** What IDEs send to any target. They get a notice, because an error would abort their scripts. */
function ideCommands(): MonitorCommand[] {
  const decline: MonitorCommand["run"] = (_args, output) => {
    output.line("gdb cannot halt or reset this chip. The app runs on.");
  };
  return [
    { name: "reset", run: decline },
    { name: "halt", run: decline },
    ...probeCommands(decline, decline),
  ];
}

/** Lets gdb read a running chip's memory, and run `monitor` commands. */
export function serveLiveChip(
  uart: Uart,
  chip: LiveChip,
  commands: readonly MonitorCommand[],
): void {
  for (const { start, size } of chip.ranges) {
    if (start % 4 !== 0 || size % 4 !== 0 || start < 0 || size <= 0 || start + size > 2 ** 32) {
      throw new RangeError(`Memory at ${start} of size ${size} is not a range of whole words`);
    }
  }
  // Of two commands with one name the first wins, which is the app's.
  const extensions = [monitor([...commands.map(guardCommand), ...ideCommands()])];
  if (chip.cpu === "xtensa") extensions.push(descriptionOverride({ "target.xml": XTENSA_XML }));
  new GdbStub({ uart, target: liveTarget(chip), extensions, packetSize: 1024 });
}
