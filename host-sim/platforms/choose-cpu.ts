import { InputError } from "../../hal/node/input-error.js";
import type { ArmCpu } from "../../tools/formats/arm-attributes.js";
import type { Program } from "../../tools/formats/program.js";
import type { CpuModel } from "../machine/core.js";
import { MPS2 } from "./mps2/mps2.js";
import { isSdkProgram } from "./pico/sdk-program.js";
import type { Platform } from "./platform.js";
import { VERSATILEPB } from "./versatilepb/versatilepb.js";

/** The machines that the simulator has. */
export type MachineName = "versatilepb" | "mps2";

/** The CPUs that the simulator has. */
export type CpuName =
  "arm7tdmi" | "arm926ej-s" | "cortex-m0" | "cortex-m0plus" | "cortex-m3" | "cortex-m4";

/** A CPU is found on the first that has it. */
const PLATFORMS: readonly Platform[] = [VERSATILEPB, MPS2];

/** The architectures that each CPU runs. A program gets the first that runs it. */
const ARCHITECTURES: Readonly<Record<CpuName, RegExp>> = {
  arm7tdmi: /^ARMv[34]T?$/,
  "arm926ej-s": /^ARMv[345]T?E?J?$/,
  "cortex-m0plus": /^ARMv6-M$/,
  "cortex-m0": /^ARMv6-M$/,
  "cortex-m3": /^ARMv[67]-M$/,
  "cortex-m4": /^ARMv[67]E?-M$/,
};
const CPU_NAMES = Object.keys(ARCHITECTURES) as CpuName[];

/** The cores of each later architecture, and what to compile for instead. */
const LATER_CORES: Partial<Record<string, readonly [string, string]>> = {
  "ARMv7E-M": ["a Cortex-M7's FPU (FPv5)", "-mcpu=cortex-m4 -mfpu=fpv4-sp-d16"],
  "ARMv8-M.base": ["a Cortex-M23 (ARMv8-M)", "-mcpu=cortex-m0plus"],
  "ARMv8-M.main": ["a Cortex-M33 (ARMv8-M)", "-mcpu=cortex-m4"],
  "ARMv8.1-M.main": ["a Cortex-M55 or M85 (ARMv8.1-M)", "-mcpu=cortex-m4"],
};

const isCortexM = (name: string): boolean => name.startsWith("cortex-m");

function listOf(names: readonly string[]): string {
  return names.length > 1 ? `${names.slice(0, -1).join(", ")} or ${names.at(-1)}` : names[0];
}

function runs(name: string, { architecture, usesFpu, usesFpv5 }: ArmCpu): boolean {
  const hasFpu = name === "cortex-m4" && !usesFpv5;
  return ARCHITECTURES[name as CpuName].test(architecture) && (hasFpu || !usesFpu);
}

export function findPlatform(name: string): Platform {
  const platform = PLATFORMS.find((each) => each.name === name);
  if (platform) return platform;
  const names = listOf(PLATFORMS.map((each) => each.name));
  throw new InputError(`there is no machine ${name}; give ${names}, or pico on the command line`);
}

/** Only the command line builds a Pico. A pico-sdk program may still be tried on a machine by name. */
export function checkNotForPico(program: Program, machine: string | undefined): void {
  if (machine === undefined ? !isSdkProgram(program) : machine !== "pico") return;
  throw new InputError(
    `${program.path} needs the pico machine, which a Simulator does not have; ` +
      'use `xs-gdbstub run --bootrom FILE`, or give machine: "mps2" to call functions that need no Pico',
  );
}

/** What the user has named, and else what the program is built for. */
export function chooseCpu(
  program: Program | undefined,
  { machine, cpu: name }: { readonly machine?: string | Platform; readonly cpu?: string },
): { platform: Platform; cpu: CpuModel } {
  if (name !== undefined && !CPU_NAMES.includes(name as CpuName)) {
    throw new InputError(`there is no CPU ${name}; give ${listOf(CPU_NAMES.toSorted())}`);
  }
  const named = typeof machine === "string" ? findPlatform(machine) : machine;
  const platforms = named ? [named] : PLATFORMS;
  const choices = platforms.flatMap((platform) => platform.cpus.map((cpu) => ({ platform, cpu })));
  const built = program?.cpu;
  const wanted =
    name === undefined ? CPU_NAMES.filter((each) => built && runs(each, built)) : [name];
  const [choice] = wanted.flatMap((each) => choices.filter(({ cpu }) => cpu.name === each));
  if (choice) return choice;
  // `checkCpu` says why this one will not do, if the program says what it is built for.
  if (name === undefined) return choices[0];
  const names = listOf(choices.map(({ cpu }) => cpu.name).sort());
  throw new InputError(`the ${named?.name} machine cannot have a ${name}; give --cpu ${names}`);
}

function whyNoCpuRuns({ architecture, cortexM, usesFpu }: ArmCpu): string {
  if (cortexM) {
    const [core, flags] = LATER_CORES[architecture] ?? [architecture, "-mcpu=cortex-m4"];
    return `${core}, which the simulator does not have; compile it with ${flags}`;
  }
  if (usesFpu && ARCHITECTURES["arm926ej-s"].test(architecture)) {
    return "an FPU, and this machine has none; compile it with -mfloat-abi=soft";
  }
  return (
    `${architecture}, and outside Cortex-M the simulator goes up to ARMv5TE; ` +
    "compile it with -mcpu=arm7tdmi, -mcpu=arm926ej-s or -mcpu=cortex-m3"
  );
}

/** Refuses a program that `model` cannot run. One that the user has named may try any of its family. */
export function checkCpu({ path, cpu }: Program, model: CpuModel, wasNamed: boolean): void {
  if (!cpu || runs(model.name, cpu) || (wasNamed && isCortexM(model.name) === cpu.cortexM)) return;
  const needed = CPU_NAMES.find((name) => runs(name, cpu));
  if (!needed) throw new InputError(`${path} is built for ${whyNoCpuRuns(cpu)}`);
  const has = `${isCortexM(model.name) ? "a" : "an"} ${model.name}`;
  const machine =
    isCortexM(needed) === isCortexM(model.name)
      ? ""
      : `--machine ${(cpu.cortexM ? MPS2 : VERSATILEPB).name} `;
  throw new InputError(
    `${path} is built for ${cpu.architecture}, and this machine has ${has}; ` +
      `start the simulator with ${machine}--cpu ${needed}`,
  );
}
