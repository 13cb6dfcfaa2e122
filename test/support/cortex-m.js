import { MPS2 } from "../../host-sim/platforms/mps2/mps2.ts";
import { compile, fixture } from "./compile.js";
import { run } from "./process.js";

export const modelOf = (name) => MPS2.cpus.find((cpu) => cpu.name === name);

/** QEMU has no Cortex-M0+, and its Cortex-M0 is on another board, whose memory can be made as large. */
const QEMU_MACHINES = {
  "cortex-m0": [
    ...["microbit", "-global", "nrf51-soc.flash-size=0x400000"],
    ...["-global", "nrf51-soc.sram-size=0x400000"],
  ],
  "cortex-m3": ["mps2-an385"],
  "cortex-m4": ["mps2-an386"],
};

/** Runs an ELF file or a raw image on QEMU's nearest core. It resolves as `run` does. */
export function runOnQemu(path, cpu, options) {
  const machine = QEMU_MACHINES[cpu] ?? QEMU_MACHINES["cortex-m0"];
  const quiet = ["-nodefaults", "-display", "none", "-serial", "stdio"];
  const time = ["-icount", "shift=3,sleep=off"];
  const args = ["-M", ...machine, ...quiet, ...time, "-semihosting", "-kernel", path];
  return run("qemu-system-arm", args, options);
}

/** Compiles test/fixtures/cortex-m/NAME.c with its start-up code. `symbols` move its memory. */
export function buildFirmware(name, cpu, { symbols = {}, flags = [], optimize = "-O1" } = {}) {
  const fpu = cpu === "cortex-m4" ? ["-mfloat-abi=hard"] : [];
  const definitions = Object.entries(symbols).map(
    ([each, value]) => `-Wl,--defsym=${each}=${value}`,
  );
  const link = [
    "-nostartfiles",
    "--specs=nano.specs",
    ...definitions,
    "-T",
    fixture("cortex-m/firmware.ld"),
  ];
  const sources = [`cortex-m/${name}.c`, "cortex-m/startup.c"];
  return compile(sources, { cpu, thumb: true, optimize, flags: [...fpu, ...link, ...flags] });
}

/** What mistakes.c can be told to do. */
export const Mistake = Object.fromEntries(
  "NONE UNMAPPED MISALIGNED NULL_CALL DIVISION OVERFLOW BREAKPOINT STRAY_IRQ NULL_READ"
    .split(" ")
    .map((name, number) => [name, number]),
);
