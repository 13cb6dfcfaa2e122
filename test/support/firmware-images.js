import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { readPicoImage } from "../../tools/formats/pico-image.ts";
import { buildFirmware } from "../../tools/firmware/firmware.ts";
import { VirtualPico } from "../../host-sim/platforms/pico/virtual-pico.ts";
import { tempFolder } from "./cleanup.js";
import { startServer } from "./cli.js";
import { compile, fixture } from "./compile.js";
import { projectRoot } from "./process.js";

/** The first build compiles XS twice. */
export const BUILD_TIMEOUT = 300_000;
export const EXAMPLES = join(projectRoot, "examples/board");

const builds = new Map();

export function testFirmware(board) {
  if (!builds.has(board)) {
    builds.set(board, buildFirmware({ board, app: fixture("board/app.ts"), baud: 921_600 }));
  }
  return builds.get(board);
}

/** Boots the firmware with the tests' app through `xs-gdbstub board`. */
export async function startBoard(board, ...flags) {
  const { image, imageExtension } = await testFirmware(board);
  const path = join(tempFolder(), `firmware.${imageExtension}`);
  writeFileSync(path, image);
  return startServer(["board", board, "--image", path, ...flags]);
}

/** A Pico in this process that has finished starting. */
export function bootPico(image, via) {
  const pico = new VirtualPico(readPicoImage(image, "the firmware"), via);
  pico.run(10e9, () => pico.idle);
  return pico;
}

/** Builds a native program as the example says to. */
export function compileNative(sources, optimize = "-O0") {
  return compile([...sources, join(EXAMPLES, "start.c")], {
    cpu: "cortex-m0plus",
    thumb: true,
    optimize,
    flags: ["--specs=nano.specs", "-nostartfiles", "-T", join(EXAMPLES, "program.ld")],
  });
}

/** Builds a program that has its own start-up code, for this address. */
export function compileBare(source, address = "0x20000000") {
  const flags = [`-Wl,-Ttext=${address}`];
  return compile(source, { cpu: "cortex-m0plus", thumb: true, bare: true, flags });
}

export function compileSubject() {
  return compileNative(["board/subject.c", "board/branches.S"]);
}
