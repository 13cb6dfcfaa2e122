import { ARM7TDMI } from "../../../host-sim/cpu/classic/models.ts";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Machine } from "../../../host-sim/machine/machine.ts";
import { tempFolder } from "../cleanup.js";

export const RAM_SIZE = 0x40000;

/** Assembles source into an image for address 0. */
export function assemble(source, cpu = ARM7TDMI) {
  const object = join(tempFolder(), "program.o");
  const input = `.syntax unified\n${source}\n`;
  const fpu = cpu.name === "cortex-m4" ? ["-mfpu=vfpv4-d16"] : [];
  execFileSync("arm-none-eabi-as", [`-mcpu=${cpu.name}`, ...fpu, "-o", object], {
    input,
    stdio: "pipe",
  });
  execFileSync("arm-none-eabi-objcopy", ["-O", "binary", object]);
  return readFileSync(object);
}

/** A machine with an image at address 0. Unless the options say otherwise, it only interprets. */
export function machineWith(image, options = {}) {
  const regions = [{ kind: "ram", start: 0, size: RAM_SIZE }];
  const machine = new Machine({ cpu: ARM7TDMI, regions, translate: false, ...options });
  machine.memory.write(0, image);
  return machine;
}

export function readBytes(machine, address, length) {
  const bytes = Buffer.alloc(length);
  machine.memory.read(address, bytes);
  return bytes;
}

export function readWords(machine, address, count) {
  const bytes = readBytes(machine, address, count * 4);
  return Array.from({ length: count }, (_, i) => bytes.readUInt32LE(i * 4));
}

export function writeWords(machine, address, words) {
  machine.memory.write(address, new Uint8Array(Uint32Array.from(words).buffer));
}
