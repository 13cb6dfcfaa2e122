import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../support/cleanup.js";
import { runGdb } from "../../support/gdb.js";
import { FAULTS, FaultInjector } from "./faults.js";
import { BUILD_TIMEOUT, PICO_UART, SIMULATOR_SERIAL, together } from "./subjects.js";
import { layWire } from "./wire.js";

const STEPS = 30;
const HITS = 20;
const SEEDS_AT_ONCE = 3;
const ROUNDS = Number(process.env.NOISE_ROUNDS ?? 1);

const dump = (file) => `dump memory ${file} &ballast (char*)&ballast+16384`;

const SCRIPT = [
  ...["load", "compare-sections", "load", "compare-sections", dump("from-target")],
  ...["set $r0 = 0", `stepi ${STEPS}`, 'printf "stepped %d\\n", $r0'],
  ...["set var ticks = 0", "break tock"],
  ...Array(HITS).fill(["continue", 'printf "tick %d\\n", ticks']).flat(),
  ...["delete", "watch ticks", "continue", "delete", "disconnect", dump("from-file")],
];

const NOISES = {
  "1 byte in 10,000 flipped or dropped": { oneIn: 10_000, kinds: ["flip", "drop"] },
  "every kind of fault, at 1 byte in 5,000": { oneIn: 5000, kinds: Object.keys(FAULTS) },
};

/** Debugs through a noisy wire, checks the results, and returns the two injectors. */
async function debugThroughNoise(subject, noise, seed) {
  const program = await subject.build();
  const server = await subject.start();
  const wire = await layWire(server.target);
  wire.toStub.faults = new FaultInjector({ ...noise, seed: 2 * seed });
  wire.toClient.faults = new FaultInjector({ ...noise, seed: 2 * seed + 1, forGdb: true });
  const cwd = tempFolder();
  const output = await runGdb(SCRIPT, { program, target: wire.target, cwd, timeout: 150_000 });
  await server.stop();

  const found = (pattern) => [...output.matchAll(pattern)].map(([, value]) => value);
  const why = `seed ${seed}:\n${output}`;
  assert.deepEqual(found(/range .*: (.*)\./g), Array(4).fill("matched"), why);
  assert.deepEqual(found(/stepped (\d+)/g), [`${STEPS}`], why);
  assert.deepEqual(
    found(/tick (\d+)/g),
    Array.from({ length: HITS }, (_, at) => `${at + 1}`),
    why,
  );
  assert.deepEqual(found(/(?:Old|New) value = (\d+)/g), [`${HITS}`, `${HITS + 1}`], why);
  assert.ok(
    readFileSync(join(cwd, "from-target")).equals(readFileSync(join(cwd, "from-file"))),
    why,
  );
  return [wire.toStub.faults, wire.toClient.faults];
}

for (const subject of [SIMULATOR_SERIAL, PICO_UART]) {
  describe(`gdb and ${subject.name}`, function () {
    this.timeout(BUILD_TIMEOUT * ROUNDS);

    for (const [name, noise] of Object.entries(NOISES)) {
      it(`get the right results with ${name}`, async () => {
        const runs = [];
        for (let round = 0; round < ROUNDS; round++) {
          const seeds = Array.from({ length: SEEDS_AT_ONCE }, (_, at) => runs.length + at + 1);
          runs.push(
            ...(await together(seeds.map((seed) => debugThroughNoise(subject, noise, seed)))),
          );
        }
        for (const [side, direction] of ["to the stub", "to gdb"].entries()) {
          const total = (count) => runs.reduce((sum, run) => sum + count(run[side]), 0);
          const counts = noise.kinds.map((kind) => total((faults) => faults.counts[kind]));
          const listed = counts.map((count, at) => `${count} ${noise.kinds[at]}`).join(", ");
          console.log(
            `      ${total(({ bytes }) => bytes)} bytes ${direction}: ${listed}, ${total(({ spared }) => spared)} spared`,
          );
          assert.ok(counts.every((count) => count > 0));
        }
      });
    }
  });
}
