// Debug images on virtual boards in this process, and gdb on them.
import { readdirSync, readFileSync } from "node:fs";
import { openTcp } from "../../hal/node/socket-line.ts";
import { serveMps2 } from "../../host-sim/platforms/mps2/serve-mps2.ts";
import { servePico } from "../../host-sim/platforms/pico/serve-pico.ts";
import { VirtualPico } from "../../host-sim/platforms/pico/virtual-pico.ts";
import { buildFirmware } from "../../tools/firmware/firmware.ts";
import { readPicoImage } from "../../tools/formats/pico-image.ts";
import { fixture } from "./compile.js";
import { runGdb } from "./gdb.js";
import { tempFile } from "./pico.js";

export const TEST_APP = fixture("app/main.ts");

const PLACES = new Map(
  readdirSync(fixture("app")).flatMap((file) =>
    readFileSync(fixture(`app/${file}`), "utf8")
      .split("\n")
      .flatMap((text, index) =>
        [...text.matchAll(/[/*] @([\w-]+)/g)].map(([, tag]) => [tag, `${file}:${index + 1}`]),
      ),
  ),
);

/** The `file:line` of the test app's line with this tag. */
export function at(tag) {
  if (!PLACES.has(tag)) throw new Error(`No line has the tag @${tag}`);
  return PLACES.get(tag);
}

/** The tags of the source lines that gdb has shown, or their numbers if they have none. */
export function trail(output) {
  const lines = [...output.matchAll(/^(\d+)\t(.*)/gm)];
  return lines.map(([, number, text]) => /@([\w-]+)/.exec(text)?.[1] ?? number).join(" ");
}

const builds = new Map();

/** Builds an image once. By default it is the test app's debug image. */
export function buildApp(options) {
  const all = { app: TEST_APP, debug: {}, programRam: 0x2000, baud: 921_600, ...options };
  const key = JSON.stringify(all);
  if (!builds.has(key)) builds.set(key, buildFirmware(all));
  return builds.get(key);
}

/** Boots an image. `via` is the Pico's line, and without it the board is mps2. */
export async function startAppBoard({ image, app }, via) {
  const line = await openTcp(0);
  let served;
  await new Promise((resolve, reject) => {
    served = via
      ? servePico(new VirtualPico(readPicoImage(image, "the image"), via), line, resolve)
      : serveMps2(image, line, resolve);
    served.catch(reject);
  });
  const options = {
    target: line.address,
    program: app && tempFile("test.app.elf", app.symbols),
    env: { LC_ALL: "C.UTF-8" },
    timeout: 20_000,
  };
  /** The commands that restart the test app and set a scenario off. */
  const start = (scenario) => [
    ...["monitor reset", "maintenance flush register-cache", "set print address off"],
    ...[`tbreak ${at("ready")}`, "continue", `monitor start ${scenario}`, "echo BEGIN\\n"],
  ];
  return {
    options,
    start,
    gdb: (...commands) => runGdb(commands, options),
    /** Resolves to what gdb prints for these commands, with the scenario about to run. */
    debug: async (scenario, ...commands) =>
      (await runGdb([...start(scenario), ...commands], options)).split("BEGIN\n")[1],
    stop: () => line.close().then(() => served),
  };
}
