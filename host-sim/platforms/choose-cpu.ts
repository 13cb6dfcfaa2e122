import { InputError } from "../../hal/node/input-error.js";
import type { Program } from "../../tools/formats/program.js";
import { ARM7TDMI, ARM926 } from "../cpu/classic/models.js";
import type { CpuModel } from "../machine/core.js";

/** The CPUs that the simulator has. */
export type CpuName = "arm7tdmi" | "arm926ej-s";

/** Each with the architectures that it runs. A program gets the first that runs it. */
const CPUS: readonly { readonly model: CpuModel; readonly runs: RegExp }[] = [
  { model: ARM7TDMI, runs: /^ARMv[34]T?$/ },
  { model: ARM926, runs: /^ARMv[345]T?E?J?$/ },
];

/** The CPU of that name, or else the one that the program is built for. */
export function chooseCpu(program: Program | undefined, name: string | undefined): CpuModel {
  if (name === undefined) return cpuFor(program)?.model ?? ARM7TDMI;
  const named = CPUS.find(({ model }) => model.name === name);
  if (named) return named.model;
  const names = CPUS.map(({ model }) => model.name).join(" or ");
  throw new InputError(`there is no CPU ${name}; give ${names}`);
}

/** Refuses a program that `model` cannot run. One that the user has named may still try most. */
export function checkCpu(program: Program, model: CpuModel, wasNamed: boolean): void {
  const { path, cpu } = program;
  if (cpu?.cortexM) {
    throw new InputError(
      `${path} is built for a Cortex-M (${cpu.architecture}), which the simulator does not have; ` +
        "compile it with -mcpu=arm7tdmi or -mcpu=arm926ej-s, or load it into `xs-gdbstub board`",
    );
  }
  if (!cpu || wasNamed) return;
  const needed = cpuFor(program);
  if (!needed) {
    throw new InputError(
      `${path} is built for ${cpu.architecture}, and the simulator goes up to ARMv5TE; ` +
        "compile it with -mcpu=arm7tdmi or -mcpu=arm926ej-s",
    );
  }
  if (cpu.usesFpu) {
    throw new InputError(
      `${path} is built for an FPU, and this machine has none; compile it with -mfloat-abi=soft`,
    );
  }
  if (!CPUS.some((each) => each.model === model && each.runs.test(cpu.architecture))) {
    throw new InputError(
      `${path} is built for ${cpu.architecture}, and this machine has an ${model.name}; ` +
        `start the simulator with --cpu ${needed.model.name}`,
    );
  }
}

function cpuFor(program: Program | undefined): (typeof CPUS)[number] | undefined {
  return CPUS.find(({ runs }) => runs.test(program?.cpu?.architecture ?? ""));
}
