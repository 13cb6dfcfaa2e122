// How long `run APP --watch` takes from a save to the new log. See docs/performance.md.
import { mkdirSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { Child, stopChildren } from "./simulator/child.js";
import { BUILD, ROOT } from "./simulator/programs.js";
import { duration, multiple } from "./simulator/rows.js";
import { median, time } from "./simulator/sampling.js";

const CLI = join(ROOT, "dist/cli.cjs");
const SAVES = 5;
/** `baseline` is the build whose `firmware` and `board` are timed, such as that of an older release. */
const { values } = parseArgs({ options: { baseline: { type: "string", default: CLI } } });

function save(name: string, edit: number): void {
  const source = `import { LED_PIN, Pin } from "xs-gdbstub/app";
const led = new Pin(LED_PIN, "output");
setInterval(() => led.write(!led.read()), 500);
console.log("edit ${edit}${"!".repeat(20 * edit)}");\n`;
  writeFileSync(join(BUILD, name), source);
}

function timeCommand(args: readonly string[], pattern: RegExp): Promise<number> {
  const child = new Child(process.execPath, args);
  return time(() => child.output.until(pattern)).finally(() => child.stop());
}

async function timeTwoCommands(): Promise<number> {
  const cli = resolve(values.baseline);
  const building = await timeCommand([cli, "firmware", "pico", "--app", "app.ts"], /Wrote/);
  const boot = [cli, "board", "pico", "--image", "pico.uf2", "--listen", "0"];
  return building + (await timeCommand(boot, /target remote/));
}

mkdirSync(BUILD, { recursive: true });
for (const name of ["app.ts", "watched.ts"]) save(name, 0);
// These fill the caches.
await timeTwoCommands();
const watcher = new Child(process.execPath, [CLI, "run", "watched.ts", "--watch"]);
await watcher.output.until(/edit 0/);

const times: Record<string, number[]> = {};
for (let edit = 1; edit <= SAVES; edit++) {
  const log = new RegExp(`edit ${edit}`);
  save("app.ts", edit);
  const round = {
    "`firmware` and then `board`": await timeTwoCommands(),
    "`run APP`, to its first line": await timeCommand([CLI, "run", "app.ts"], log),
    "A save, to the new log": await time(() => {
      save("watched.ts", edit);
      return watcher.output.until(log);
    }),
  };
  for (const [name, seconds] of Object.entries(round)) (times[name] ??= []).push(seconds);
}
await stopChildren();

const [baseline] = Object.values(times).map(median);
console.log("| Work | Median | Slowest | Against the first |\n| --- | --: | --: | --: |");
for (const [name, all] of Object.entries(times)) {
  const cells = [
    duration(median(all)),
    duration(Math.max(...all)),
    multiple(median(all) / baseline),
  ];
  console.log(`| ${name} | ${cells.join(" | ")} |`);
}
