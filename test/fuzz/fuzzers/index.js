import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build, buildSplit } from "../../support/simulator.js";
import { buildSubject } from "../../support/reports.js";
import { tempFolder } from "../../support/cleanup.js";
import { fixture } from "../../support/compile.js";
import { runOrThrow } from "../../support/process.js";
import { importInstrumented } from "../support/instrument.js";
import { Random } from "../support/random.js";
import { evaluatorFuzzer, printfFuzzer } from "./agent.js";
import { debugInfoFuzzer } from "./debug-info.js";
import { framerFuzzer } from "./framer.js";
import { elfFuzzer, hexFuzzer, uf2Fuzzer } from "./images.js";
import { logFuzzer } from "./logs.js";
import { visitStub } from "./packets.js";
import { recordingFuzzer } from "./recordings.js";
import { simulatorFuzzer } from "./simulator.js";

const MODULES = [
  "src/index.ts",
  "src/wire/framer.ts",
  "src/stub/session.ts",
  ...["evaluator", "int64", "printf", "target-reader"].map((name) => `src/ext/agent/${name}.ts`),
];

const READERS = [
  "hal/node/input-error.ts",
  "hal/node/text-decoder.ts",
  "tools/formats/pico-image.ts",
  "tools/formats/elf.ts",
  "tools/formats/intel-hex.ts",
  "cli/decode/capture.ts",
];

/** Each fuzzer's share of the inputs, in percent. */
export const SHARES = {
  packets: 25,
  simulator: 1.5,
  framer: 39.65,
  evaluator: 15,
  printf: 10,
  elf: 4,
  hex: 3,
  uf2: 1,
  logs: 0.5,
  dwarf: 0.3,
  recordings: 0.05,
};

const instrumented = (paths) =>
  importInstrumented(paths.map((path) => `export * from "./${path}";`).join(""));

const KEPT_RECORDINGS = ["versatilepb", "mps2"].map((name) => `recordings/version-1-${name}.xsrec`);

/** With no C library, so that all the damage falls on what is asked about. */
async function buildWithDebugInfo() {
  const linking = ["-Wl,--entry=main,--unresolved-symbols=ignore-all"];
  const builds = [
    buildSubject("calls.c", { optimize: "-O2", bare: true, flags: [...linking, "-gdwarf-3"] }),
    buildSubject("shapes.cpp", { optimize: "-O2", bare: true, flags: linking }),
    buildSubject("calls.c", { optimize: "-O2", bare: true, clang: true, flags: ["-gdwarf-5"] }),
  ];
  return (await Promise.all(builds)).map((path) => readFileSync(path));
}

/** The instrumented core, and the fuzzers by name. Each takes a `Random` and gives its count of inputs. */
export async function loadFuzzers() {
  const oracle = join(tempFolder(), "printf");
  await runOrThrow("cc", ["-Wall", "-Wextra", "-Werror", "-o", oracle, fixture("fuzz/printf.c")]);
  const core = await instrumented(MODULES);
  const readers = await instrumented(READERS);
  const fuzzers = {
    packets: (random) => visitStub(core, random).inputs,
    simulator: simulatorFuzzer(await build("debuggee")),
    framer: framerFuzzer(core),
    evaluator: evaluatorFuzzer(core),
    printf: printfFuzzer(core, oracle),
    elf: elfFuzzer(readers, readFileSync(await buildSplit())),
    hex: hexFuzzer(readers),
    uf2: uf2Fuzzer(readers),
    logs: logFuzzer(readers),
    dwarf: debugInfoFuzzer(readers, await buildWithDebugInfo()),
    recordings: recordingFuzzer(KEPT_RECORDINGS.map((name) => readFileSync(fixture(name)))),
  };
  return { core, fuzzers };
}

/** Runs one seed after another until there have been enough inputs, and gives their count. */
export async function fuzz(fuzzers, name, wanted, firstSeed) {
  let inputs = 0;
  for (let seed = firstSeed; inputs < wanted; seed++) {
    try {
      inputs += await fuzzers[name](new Random(seed));
    } catch (error) {
      throw new Error(
        `To see this again: npm run fuzz -- --only ${name} --seed ${seed}\n${error.message}`,
        { cause: error },
      );
    }
  }
  return inputs;
}
