import assert from "node:assert/strict";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { StringDecoder } from "node:string_decoder";
import { InputError, openTcp } from "xs-gdbstub/node";
import { SimulationError, Simulator } from "xs-gdbstub/sim";
import { bareMachine } from "../../support/bare-machine.js";
import { tempFolder } from "../../support/cleanup.js";
import { replayed } from "../../support/reports.js";
import { projectRoot, run } from "../../support/process.js";
import { at, build, converse } from "../../support/simulator.js";

const DEVICE = 0x40000000;
const UART0 = 0x101f1000;

function assertFails(act, reason, pattern) {
  assert.throws(act, (error) => {
    assert.ok(error instanceof SimulationError, error);
    assert.match(error.message, pattern);
    return error.reason === reason;
  });
}

describe("Simulator", () => {
  for (const thumb of [false, true]) {
    it(`runs to symbols, calls functions and edits variables in ${thumb ? "Thumb" : "ARM"}`, async () => {
      const sim = new Simulator(await build("debuggee", { thumb }), { args: ["a"] });
      assert.equal(sim.call("sum_of_squares", [-5, 12]), 169);
      sim.runTo("tick");
      sim.runTo("tick");
      assert.deepEqual([sim.register("r0"), sim.register("pc")], [1, sim.addressOf("tick")]);
      assert.equal(sim.read("needle").toString(), "a needle: $#}*\0");

      const format = 0x2000;
      sim.write(format, Buffer.from("%d %d %d %d %d\n\0"));
      assert.equal(sim.call("printf", [format, 1, -2, 3, 4, -5]), 12);

      sim.setRegister("r0", 1000);
      sim.writeInteger("exit_code", -1);
      const before = sim.instructions;
      sim.runFor(100);
      assert.equal(sim.instructions, before + 100);
      assert.deepEqual([sim.run(), sim.stdout], [255, "1 -2 3 4 -5\n[a]total 36\n"]);
      assert.equal(sim.readInteger("turns"), 4950 + 999);
    });
  }

  it("takes the address of Thumb code with or without its low bit", async () => {
    const sim = new Simulator(await build("debuggee", { thumb: true }));
    const [square, tick] = ["square", "tick"].map((name) => sim.addressOf(name));
    assert.deepEqual([sim.call(square, [5]), sim.call(square + 1, [6])], [25, 36]);
    for (const location of [tick, tick + 1]) {
      sim.runTo(location);
      assert.equal(sim.register("pc"), tick);
    }
    for (const [name, thumbBit] of [
      ["_start", 0],
      ["square", 0x20],
    ]) {
      sim.setRegister("pc", sim.addressOf(name));
      assert.equal(sim.register("cpsr") & 0x20, thumbBit);
    }
  });

  it("reads and writes all 64 bits of a long long, or says that a number cannot hold them", async () => {
    const sim = new Simulator(await build("mistakes"));
    assert.deepEqual(
      [sim.readInteger("wide"), sim.readBigInt("wide")],
      [0x100000002, 0x100000002n],
    );
    sim.writeInteger("wide", -2);
    assert.equal(sim.readBigInt("wide"), 2n ** 64n - 2n);
    assert.throws(() => sim.readInteger("wide"), { name: "InputError", message: /readBigInt/ });
    assert.throws(() => sim.writeInteger("wide", 2 ** 60), /give a bigint/);
    sim.writeInteger("wide", 2n ** 60n + 1n);
    assert.equal(sim.read("wide").toString("hex"), "0100000000000010");
  });

  it("refuses any callback that returns a promise", () => {
    const { sim, load, store } = bareMachine();
    const later = async () => 1;
    sim.addDevice(DEVICE, 4, { read: later, write: later, peek: later });
    for (const act of [
      () => sim.runUntil(later),
      () => load(DEVICE),
      () => store(DEVICE, 1),
      () => sim.read(DEVICE, 4),
    ]) {
      assert.throws(act, { name: "TypeError", message: /returned a promise/ });
    }
  });

  it("decodes each byte of output once, however often it is asked for", () => {
    const { sim, store } = bareMachine();
    const { write } = StringDecoder.prototype;
    let decoded = 0;
    StringDecoder.prototype.write = function (bytes) {
      decoded += bytes.length;
      return write.call(this, bytes);
    };
    try {
      const texts = [...Buffer.from("aé€".repeat(50))].map(
        (byte) => [store(UART0, byte), sim.uart][1],
      );
      assert.deepEqual([texts[1], texts.at(-1), decoded], ["a", "aé€".repeat(50), 300]);
    } finally {
      StringDecoder.prototype.write = write;
    }
  });

  it("shows a condition text in proportion to the length of the run", async () => {
    const sim = new Simulator(await build("shell"), { args: ["flood"] });
    let [shown, last] = [0, 0];
    sim.runUntil(() => {
      const { length } = sim.stdout;
      shown += length > last ? length : 0;
      last = length;
      return length > 300_000;
    });
    assert.ok(shown < 33 * sim.instructions, `${shown} in ${sim.instructions} instructions`);
  });

  it("says why a run missed its goal, and can go on afterwards", async () => {
    const args = ["stdin", "warn", "late", "poke", `${DEVICE}`, "exit", "4"];
    const sim = new Simulator(await build("shell"), { args });
    assertFails(() => sim.run({ maxInstructions: 50 }), "limit", /ran 50 instructions, in \w/);
    assertFails(() => sim.runTo("poke"), "input", /reaching poke, the program waits for input/);
    sim.send("typed");
    sim.endInput();
    assertFails(() => sim.run(), "crash", /SIGSEGV in poke\+0x.* 0x40000000\n(#.*\n)+ +r0 /);
    sim.addDevice(DEVICE, 4, {});
    assertFails(() => sim.runUntil(() => false), "exit", /exited with code 4/);
    assert.deepEqual([sim.stdout, sim.stderr], ["typed", "late"]);
  });

  it("names a mistake in how it is used", async () => {
    const sim = new Simulator(await build("debuggee"));
    for (const [act, pattern] of [
      [() => sim.runTo("mian"), /no symbol mian/],
      [() => sim.read(0x1000), /give a length/],
      [() => sim.read(0x7ffffff, 2), /not all mapped/],
      [() => sim.write("written", new Uint8Array(5)), /has 4 bytes/],
      [() => sim.register("r13"), /no register r13/],
      [() => sim.register("pc", 1), /no core 1/],
      [() => sim.read(0x1000, -1), /cannot read -1 bytes/],
      [() => sim.read(0x1000, 1.5), /whole number/],
      [() => sim.read(0x1000, 2 ** 40), /not all mapped/],
      [() => sim.runTo(NaN), /NaN does not fit/],
      [() => sim.call("square", [2 ** 32]), /32 bits of an argument/],
      [() => sim.writeInteger("written", 2 ** 32), /32 bits of written/],
      [() => sim.send("", 4), /no UART 4/],
      [() => sim.runFor(-1), /whole number/],
      [() => sim.addDevice(0x1000, 4, {}), /overlaps/],
      [() => sim.setInterrupt(32, true), /0 to 31/],
    ]) {
      assert.throws(act, (error) => error instanceof InputError && pattern.test(error.message));
    }
  });

  it("hands a failed machine to gdb, which goes back without touching a device again", async () => {
    const program = await build("sampler");
    const sim = new Simulator(program);
    const samples = [10, 20, 30, 0];
    const log = [];
    sim.addDevice(DEVICE, 8, {
      read: () => samples.shift(),
      write(offset, value, size) {
        log.push([offset, value, size]);
        sim.setInterrupt(3, offset === 0);
      },
      peek: () => 0x55,
    });
    assertFails(() => sim.run(), "crash", /SIGABRT/);
    assert.deepEqual(log.slice(0, 2), [
      [0, 1, 4],
      [5, 7, 1],
    ]);

    const line = await openTcp(0);
    const steps = [
      ["bt", /abort.*\n.* main /],
      "watch total",
      ["reverse-continue", /Old value = 60\nNew value = 30/, at("add", "sampler")],
      ["reverse-continue", /New value = 10/],
      [`x/x ${DEVICE}`, /0x00000055/],
      "delete",
      ["continue", /SIGABRT/],
      ["print total", /= 60\n/],
      "set var total = 61",
    ];
    await Promise.all([sim.debug(line), converse(steps, { program, target: line.address })]);
    assert.deepEqual([log.length, sim.readInteger("total")], [8, 61]);
  });
});

describe("the example firmware", () => {
  it("passes its tests by its workflow's commands, and fails them with a bug", async () => {
    const cwd = tempFolder();
    cpSync(join(projectRoot, "examples/firmware-tests"), cwd, { recursive: true });
    writeFileSync(join(cwd, "package.json"), '{ "type": "module" }');
    const workflow = readFileSync(join(cwd, "workflow.yml"), "utf8");
    const script = [...workflow.matchAll(/name: (?:Build|Test)\n +run: (.+)/g)].map((m) => m[1]);
    const env = {
      NODE_OPTIONS: `--import ${import.meta.resolve("tsx")}`,
      TSX_TSCONFIG_PATH: join(projectRoot, "tsconfig.json"),
    };
    const runWorkflow = () => run("sh", ["-c", script.join(" && ")], { cwd, env });
    const passed = await runWorkflow();
    assert.match(passed.output, /pass 4\n/);
    assert.equal(passed.code, 0);
    assert.match(readFileSync(join(cwd, "lcov.info"), "utf8"), /^FNDA:3,regulate$/m);

    const source = join(cwd, "thermostat.c");
    writeFileSync(source, readFileSync(source, "utf8").replace("+ HYSTERESIS", "- HYSTERESIS"));
    assert.match((await runWorkflow()).output, /fail 1\n/);
    const kept = join(cwd, /if: failure\(\)\n.*upload-artifact[^]*?path: (.+)/.exec(workflow)[1]);
    const recordings = readdirSync(kept);
    assert.deepEqual(recordings, ["heats-a-cold-room-until-it-is-past-the-set-point.xsrec"]);
    assert.ok(replayed(join(kept, recordings[0])).history.now > 10_000);
  });
});
