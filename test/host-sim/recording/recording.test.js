import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { ClassicCore } from "../../../host-sim/cpu/classic/core.ts";
import { CortexCore } from "../../../host-sim/cpu/cortex-m/core.ts";
import { Mpu } from "../../../host-sim/cpu/cortex-m/system/mpu.ts";
import { Sp804 } from "../../../host-sim/devices/sp804.ts";
import { ReverseSearch } from "../../../host-sim/history/reverse-search.ts";
import { MPS2 } from "../../../host-sim/platforms/mps2/mps2.ts";
import { StackFloors } from "../../../host-sim/platforms/stack-floors.ts";
import { FORMAT_VERSION } from "../../../host-sim/recording/container.ts";
import { readRecording } from "../../../host-sim/recording/recording.ts";
import { Translator } from "../../../host-sim/translator/translator.ts";
import { bareMachine } from "../../support/bare-machine.js";
import { onCleanup, tempFolder } from "../../support/cleanup.js";
import { fixture } from "../../support/compile.js";
import { askGdb, buildSubject, failureOf, FAMILIES, replayed } from "../../support/reports.js";
import { build, buildTwoCores } from "../../support/simulator.js";

const kept = (version, machine) => fixture(`recordings/version-${version}-${machine}.xsrec`);

function save(sim) {
  const path = join(tempFolder(), "run.xsrec");
  sim.saveRecording(path);
  return path;
}

function seek({ history }, time) {
  Array.from(new ReverseSearch(history, () => false).seek(time));
}

/** Replaces a method until the test ends. */
function replace(object, name, method) {
  const original = Object.getOwnPropertyDescriptor(object, name);
  object[name] = method;
  onCleanup(() => (original ? Object.defineProperty(object, name, original) : delete object[name]));
}

/** Changes what it returns. */
function alter({ prototype }, name, change) {
  const method = prototype[name];
  replace(prototype, name, function (...args) {
    return change(method.apply(this, args), this);
  });
}

describe("the kept recordings", () => {
  for (const [machine, Core] of Object.entries({ versatilepb: ClassicCore, mps2: CortexCore })) {
    for (let version = 1; version <= FORMAT_VERSION; version++) {
      it(`replay version ${version} on ${machine} to its crash, and back to its start`, () => {
        const computer = replayed(kept(version, machine));
        const [core] = computer.machine.cores;
        assert.equal(computer.program.symbols.functionAt(core.pc).name, "finish");
        seek(computer, 0);
        assert.equal(core.pc, computer.program.entry & ~1);
      });
    }

    it(`replay on ${machine} with no translator`, () => {
      replace(Translator.prototype, "run", () => 0);
      assert.ok(replayed(kept(1, machine)).history.isAtEndOfRecording);
    });

    it(`fail on ${machine} once a device behaves otherwise`, () => {
      alter(Sp804, "read", (value) => value ^ 1);
      assert.throws(
        () => replayed(kept(1, machine)),
        /FILE diverges .* between instructions \d+ and/,
      );
    });

    it(`fail on ${machine} once the core does, and not for a new field of its state`, () => {
      alter(Core, "save", (state) => ({ ...state, added: 1 }));
      replayed(kept(1, machine));
      alter(Core, "takeInterrupt", (taken, core) => {
        if (taken) core.clock.skip(1);
        return taken;
      });
      assert.throws(() => replayed(kept(1, machine)), /diverges/);
    });
  }

  for (const cpu of ["arm7tdmi", "cortex-m0", "cortex-m0plus", "cortex-m3"]) {
    for (let version = 1; version <= FORMAT_VERSION; version++) {
      it(`replay version ${version} on ${cpu} to its crash`, () => {
        const { machine, program, cpu: model } = replayed(kept(version, cpu));
        assert.equal(model.name, cpu);
        assert.equal(program.symbols.functionAt(machine.cores[0].pc).name, "finish");
      });
    }
  }

  it("fail once the MPU behaves otherwise", () => {
    alter(Mpu, "appliesAt", () => false);
    for (const cpu of ["cortex-m0plus", "cortex-m3"]) {
      assert.throws(() => replayed(kept(1, cpu)), /diverges/);
    }
  });

  it("do not depend on how the vector table is found", () => {
    replace(MPS2, "findVectorTable", () => undefined);
    assert.ok(replayed(kept(1, "mps2")).history.isAtEndOfRecording);
  });
});

describe("a recording", () => {
  for (const [family, options] of Object.entries(FAMILIES)) {
    it(`needs no input or file of a ${family} run, and leaves the host's files alone`, async () => {
      const root = tempFolder();
      writeFileSync(join(root, "data"), "0123456789".repeat(20_000));
      const args = "cat data stdin write made remove data tmpfile tty abort".split(" ");
      const sim = new Simulator(await build("shell", options), { root, args });
      sim.send("typed\n");
      sim.endInput();
      failureOf(() => sim.run());
      const path = save(sim);
      rmSync(join(root, "made"));
      writeFileSync(join(root, "data"), "other");

      const computer = replayed(path);
      assert.equal(computer.history.now, sim.instructions);
      assert.equal(computer.machine.cores[0].pc, sim.register("pc"));
      for (const time of [sim.instructions >> 1, 0, sim.instructions]) seek(computer, time);
      assert.deepEqual(readdirSync(root), ["data"]);
      assert.throws(() => computer.fileSystem.open("package.json", 0), /EACCES/);
    });
  }

  it("grows by less than a kilobyte for a hundred million instructions", async () => {
    const sim = new Simulator(await buildSubject("busy.c", { optimize: "-Og" }), {
      args: ["999999"],
    });
    const sizes = [1e8, 1e8].map((count) => (sim.runFor(count), statSync(save(sim)).size));
    assert.ok(sizes[1] - sizes[0] < 1000);
  });

  it("keeps a device's many answers small, and its start within a tiny history", async () => {
    const sim = new Simulator(await build("mistakes"), { history: 0 });
    sim.runTo("main");
    const sizeBefore = statSync(save(sim)).size;
    sim.addDevice(0x40000000, 4, { read: () => 5 });
    // ldr r1, [r0]; str r1, [r2], #4; and a branch back.
    sim.write(0x2000, new Uint8Array(Uint32Array.of(0xe5901000, 0xe4821004, 0xeafffffc).buffer));
    failureOf(() => sim.call(0x2000, [0x40000000, 0, 0x100000], { maxInstructions: 150_000 }));
    const path = save(sim);
    assert.ok(statSync(path).size - sizeBefore < 2000);
    const computer = replayed(path, { history: 4096 });
    for (const time of [100_001, 0, sim.instructions]) seek(computer, time);
    assert.equal(computer.machine.bus.peekWord(0x100000 + 4 * 49_999), 5);
  });

  it("has a device from when it took a built-in one's place", async () => {
    const sim = new Simulator(await build("mistakes"));
    sim.runTo("main");
    const peekBoth = (...addresses) => addresses.map((address) => sim.call("peek", [address]));
    assert.deepEqual(peekBoth(0x101f1018, 0x101f1fe0), [0x90, 0x11]);
    sim.addDevice(0x101f1018, 4, { read: () => 7 });
    assert.deepEqual(peekBoth(0x101f1018), [7]);
    assert.equal(replayed(save(sim)).history.now, sim.instructions);
  });

  it("holds several cores, and what a debugger did with them", async () => {
    const program = await buildTwoCores();
    const sim = new Simulator(program, { cores: 2 });
    sim.runFor(5000);
    await askGdb(sim, program, ["set scheduler-locking on", "stepi 30", "set var $r0 += 0x100000"]);
    sim.runFor(3);
    assert.equal(replayed(save(sim)).history.now, sim.instructions);

    await askGdb(sim, program, ["reverse-stepi", "set var $r0 += 1"]);
    assert.throws(() => save(sim), /cannot record .*changed its past; save it before/);
  });

  it("has the hash that the manual defines, whatever the order and alignment of its regions", () => {
    const memory = [
      { kind: "flash", start: 0x30000000, size: 0x1800, blockSize: 0x800 },
      { kind: "ram", start: 0x104, size: 0x5000 },
    ];
    const { sim } = bareMachine({ memory });
    sim.writeInteger(0x5100, 7);
    sim.writeInteger(0x3000, 0);
    const { registers, finalHash } = readRecording(readFileSync(save(sim)), "FILE").description;
    const hash = createHash("sha256");
    for (const name of registers) hash.update(Uint32Array.of(sim.register(name)));
    for (const { start, size } of memory.toReversed()) {
      for (let at = 0; at < size; at += 4096) {
        const block = Buffer.concat([sim.read(start + at, Math.min(4096, size - at))], 4096);
        if (block.some(Boolean)) hash.update(Uint32Array.of(start + at)).update(block);
      }
    }
    assert.equal(finalHash, hash.digest("hex").slice(0, 32));
  });

  it("is not cut short by a guard that sees more stack overflows than its writer's did", async () => {
    const flags = ["-fno-toplevel-reorder"];
    const program = await buildSubject("stacks.c", { ...FAMILIES.classic, optimize: "-Og", flags });
    const memory = [{ kind: "ram", start: 0, size: 1 << 20 }];
    const sim = new Simulator(program, { args: ["endless"], memory });
    failureOf(() => sim.run());
    alter(StackFloors, "isCodeBelow", () => true);
    assert.equal(replayed(save(sim)).history.now, sim.instructions);
  });

  it("ends before an instruction that a test's device has broken off", () => {
    const { sim } = bareMachine();
    sim.addDevice(0x40000000, 8, { read: (offset) => (offset ? assert.fail("no more") : 5) });
    sim.writeInteger(0x2000, 0xe8b00006); // ldm r0!, {r1, r2}
    assert.throws(() => sim.call(0x2000, [0x40000000]), /no more/);
    assert.equal(replayed(save(sim)).machine.cores[0].pc, 0x2000);
  });

  it("is saved after running on from a device's error only if it replays", () => {
    function runOn(failingRead) {
      const { sim } = bareMachine();
      let reads = 0;
      sim.addDevice(0x40000000, 8, {
        read: () => (++reads === failingRead ? assert.fail() : reads),
      });
      // ldm r0, {r1, r2}; ldr r3, [r0]; b .
      sim.write(0x2000, new Uint8Array(Uint32Array.of(0xe8900006, 0xe5903000, 0xeafffffe).buffer));
      assert.throws(() => sim.call(0x2000, [0x40000000]), assert.AssertionError);
      sim.runFor(10);
      return sim;
    }
    assert.equal(replayed(save(runOn(3))).machine.cores[0].readRegister("r3"), 4);
    const path = join(tempFolder(), "run.xsrec");
    assert.throws(
      () => runOn(2).saveRecording(path),
      /a device threw .* save it before running on/,
    );
    assert.ok(!existsSync(path));
  });

  it("can be of a raw image, and of a run that has not begun", () => {
    const image = join(tempFolder(), "spin.bin");
    writeFileSync(image, Uint32Array.of(0xeafffffe));
    const sim = new Simulator(image, { loadAddress: 0x1000 });
    sim.setRegister("r3", 9);
    assert.equal(replayed(save(sim)).machine.cores[0].readRegister("r3"), 9);
    assert.throws(
      () => new Simulator(save(sim)),
      /is a recording; open it with `xs-gdbstub debug`/,
    );
  });

  it("is refused in one line if it is truncated, damaged, oversized or newer", () => {
    const sound = readFileSync(kept(1, "versatilepb"));
    const changed = (offset, value) => {
      const copy = Buffer.from(sound);
      copy.writeUInt32LE(value, offset);
      return copy;
    };
    for (const [file, pattern] of [
      [sound.subarray(0, 5), /^FILE is truncated: it ends within its header; copy it again$/],
      [sound.subarray(0, 900), /^FILE is truncated: it has 900 of \d+ bytes/],
      [Buffer.concat([sound, Buffer.of(0)]), /^FILE is damaged: it has \d+ bytes, not/],
      [changed(500, 1), /^FILE is damaged: its checksum is wrong/],
      [changed(12, 2 ** 31), /^FILE is too large: a recording has at most 256 MiB/],
      [changed(8, FORMAT_VERSION + 1), /^FILE is a recording of version \d, .*update xs-gdbstub$/],
    ]) {
      assert.throws(() => replayed(file), { name: "InputError", message: pattern });
    }
  });
});
