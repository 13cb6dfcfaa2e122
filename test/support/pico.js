import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writePicoImage } from "../../tools/formats/pico-image.ts";
import { FLASH_START } from "../../hal/boards/pico/memory-map.ts";
import { VirtualPico } from "../../host-sim/platforms/pico/virtual-pico.ts";
import { readElf } from "../../tools/formats/elf.ts";
import { tempFolder } from "./cleanup.js";
import { compile, fixture } from "./compile.js";
import { projectRoot } from "./process.js";

export const MILLISECOND = 1e6;
export const SECOND = 1e9;

const drivers = join(projectRoot, "hal/boards/pico");
const runtime = join(projectRoot, "hal/cortex-m");

/** The drivers size their rings by this. */
export const PACKET_SIZE = Number(
  /LINE_PACKET_SIZE (\d+)/.exec(readFileSync(join(runtime, "line.h"), "utf8"))[1],
);

/** Links sources behind the second-stage boot, and resolves to the contents of flash. */
export async function linkForPico(sources, flags = []) {
  const elf = await compile([...sources, join(drivers, "boot2.S")], {
    cpu: "cortex-m0plus",
    thumb: true,
    optimize: "-Os",
    flags: ["-nostartfiles", "-T", fixture("boards/pico.ld"), ...flags],
  });
  const flash = Buffer.alloc(0x4000, 0xff);
  for (const { address, bytes } of readElf(readFileSync(elf), elf).segments) {
    if (bytes.length > 0) flash.set(bytes, address - FLASH_START);
  }
  return flash;
}

/** Flash that holds the real drivers under fixtures/boards/echo.c. */
export function echoFlash(baud = 115200) {
  const sources = readdirSync(drivers).filter((name) => name.endsWith(".c"));
  return linkForPico(
    ["boards/echo.c", join(runtime, "line.c"), ...sources.map((name) => join(drivers, name))],
    [`-I${runtime}`, `-DLINE_BAUD=${baud}`],
  );
}

/** The bytes of fixtures/boards/bootrom.s. */
export async function recordingBootrom() {
  const options = { cpu: "cortex-m0plus", thumb: true, bare: true, flags: ["-Wl,-Ttext=0"] };
  const elf = await compile("boards/bootrom.s", options);
  return readElf(readFileSync(elf), elf).segments[0].bytes;
}

export function tempFile(name, bytes) {
  const path = join(tempFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

export async function echoImageFile() {
  return tempFile("echo.uf2", writePicoImage(await echoFlash()));
}

/** A Pico that runs the echo firmware, booted, enumerated and with its port open. */
export class EchoPico extends VirtualPico {
  static async start(via, baud) {
    const pico = new EchoPico(await echoFlash(baud), via);
    pico.port.open = true;
    pico.run(100 * MILLISECOND);
    return pico;
  }

  set paused(paused) {
    this.chip.rp2040.sramView.setUint32(0, Number(paused), true);
  }

  get hangups() {
    return this.chip.rp2040.sramView.getUint32(4, true);
  }

  get overruns() {
    return this.chip.rp2040.sramView.getUint32(8, true);
  }

  /** Reads the port until `count` bytes have come or two simulated seconds have passed. */
  collect(count) {
    const received = [];
    this.run(2 * SECOND, () => received.push(...this.port.fromBoard.splice(0)) >= count);
    return received;
  }

  assertEchoes(bytes) {
    this.port.toBoard.push(...bytes);
    assert.deepEqual(this.collect(bytes.length), bytes);
  }
}

/** Bytes with no short period, so that a lost or repeated packet shows. */
export function pattern(length) {
  return Array.from({ length }, (_, index) => Math.imul(index + length, 0x9e3779b1) >>> 24);
}
