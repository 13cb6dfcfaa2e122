import assert from "node:assert/strict";
import { runCli } from "../../support/cli.js";
import { tempFolder } from "../../support/cleanup.js";
import { Child } from "../../support/process.js";
import { build } from "../../support/simulator.js";

const QEMU_CPUS = { arm7tdmi: "ti925t", "arm926ej-s": "arm926" };
const BUILDS = [
  ["-O0", "arm7tdmi"],
  ["-O2", "arm926ej-s"],
  ["-Os", "arm7tdmi"],
];

function runOnQemu(program, cpu, args, input) {
  const semihosting = ["enable=on", ...["program", ...args].map((each) => `arg=${each}`)];
  const flags = [
    ...["-M", "versatilepb", "-cpu", QEMU_CPUS[cpu], "-display", "none", "-monitor", "none"],
    ...["-audiodev", "none,id=none", "-global", "pl041.audiodev=none", "-nic", "none"],
    ...["-serial", "stdio", "-semihosting-config", semihosting.join(), "-kernel", program],
  ];
  return new Child("qemu-system-arm", flags, { cwd: tempFolder() }).finish({ input });
}

const PROGRAMS = [
  { name: "library", args: ["one", "two"], code: 42, ending: "[one]\n[two]\n" },
  { name: "devices", args: [], input: "stressed\n", code: 3, ending: "desserts\n" },
];

describe("C programs, against QEMU", () => {
  for (const { name, args, input, code, ending } of PROGRAMS) {
    for (const [optimize, cpu] of BUILDS) {
      for (const thumb of [false, true]) {
        it(`${name}.c for ${cpu} at ${optimize} in ${thumb ? "Thumb" : "ARM"} gives the same output`, async () => {
          const program = await build(name, { cpu, optimize, thumb, flags: ["-lm"] });
          const [ours, theirs] = await Promise.all([
            runCli(["run", program, "--", ...args], { input, cwd: tempFolder() }),
            runOnQemu(program, cpu, args, input),
          ]);
          assert.equal(ours.stdout, theirs.stdout);
          assert.ok(ours.stdout.endsWith(ending), ours.output);
          assert.deepEqual([ours.code, theirs.code], [code, code]);
        });
      }
    }
  }
});
