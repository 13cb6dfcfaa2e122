import assert from "node:assert/strict";
import { join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { describeBacktrace } from "../../../host-sim/reports/backtrace/backtrace.ts";
import { Unwinder } from "../../../host-sim/reports/backtrace/unwinder.ts";
import { tempFolder } from "../../support/cleanup.js";
import { runOrThrow } from "../../support/process.js";
import { askGdb, backtracesIn, buildSubject, computerFor } from "../../support/reports.js";
import { failureOf, FAMILIES, markedLine } from "../../support/reports.js";
import { build } from "../../support/simulator.js";

const CPUS = [
  { cpu: "arm7tdmi" },
  { cpu: "cortex-m4", thumb: true },
  { cpu: "arm7tdmi", thumb: true },
  { cpu: "cortex-m0", thumb: true },
  { cpu: "arm926ej-s" },
];
/** At the first instruction of an inlined call, gdb hides the call until the pc has changed. */
const SHOW_INLINED = ["set var $pc += 4", "set var $pc -= 4"];
const QUIET = "set print frame-arguments presence";

const nameOf = ({ clang, optimize = "-O0", flags = [], cpu, thumb }) =>
  [clang ? "clang" : "gcc", optimize, ...flags, `-mcpu=${cpu}`, ...(thumb ? ["-mthumb"] : [])].join(
    " ",
  );

const reportOf = (program, options) =>
  failureOf(() => new Simulator(program, { maxInstructions: 1e5, ...options }).run()).message;

async function stripped(program, flag) {
  const copy = join(tempFolder(), "stripped.elf");
  await runOrThrow("arm-none-eabi-strip", [flag, program, "-o", copy]);
  return copy;
}

describe("a backtrace", () => {
  describe("agrees with gdb's, at each call of a function and at a crash", () => {
    /** `watched` is the function's symbol. */
    async function compare(program, watched) {
      const computer = computerFor(program);
      const { address } = computer.program.symbols.find(watched);
      const lines = [];
      computer.machine.breakpoints.add(address);
      computer.machine.hooks.breakpoint = (core) =>
        !lines.push(...describeBacktrace(computer, core));
      computer.machine.run(1e5);
      const ours = backtracesIn([...lines, reportOf(program)].join("\n"));
      const script = [QUIET, `break *${address}\ncommands\nsilent\nbt\ncontinue\nend`, "continue"];
      const theirs = await askGdb(new Simulator(program), program, [
        ...script,
        ...SHOW_INLINED,
        "bt",
      ]);
      assert.deepEqual(ours, backtracesIn(theirs));
      return ours;
    }

    const builds = [false, true].flatMap((clang) =>
      ["-O0", "-O2"].flatMap((optimize) =>
        [2, 3, 4, 5].map((version) => ({ clang, optimize, flags: [`-gdwarf-${version}`] })),
      ),
    );
    const unusual = [["-flto"], ["-gz"]];
    builds.push(...unusual.map((flags) => ({ optimize: "-O2", flags })));
    builds.forEach((each, index) => {
      const options = { ...each, ...CPUS[index % CPUS.length] };
      it(`built by ${nameOf(options)}`, async () => {
        const backtraces = await compare(await buildSubject("calls.c", options), "leaf");
        const at = (mark) => `calls.c:${markedLine("calls.c", mark)}`;
        const crash = backtraces.at(-1);
        assert.ok(backtraces.length > 20);
        assert.deepEqual(crash.slice(0, 2), [`store ${at("crash")}`, `crash ${at("inlined")}`]);
        assert.equal(crash.at(-1), `main ${at("main")}`);
      });
    });

    for (const options of [
      { ...FAMILIES.classic, optimize: "-O0" },
      { ...FAMILIES["Cortex-M"], optimize: "-O2", flags: ["-gdwarf-3"] },
      { ...FAMILIES["Cortex-M"], optimize: "-O2", clang: true },
    ]) {
      it(`in C++ built by ${nameOf(options)}`, async () => {
        const [, crash] = await compare(await buildSubject("shapes.cpp", options), "main");
        assert.match(crash[0], /^geometry::\(anonymous namespace\)::hidden shapes\.cpp:\d+$/);
        assert.match(crash[1], /^geometry::Row<unsigned char, 4>::operator\[\] /);
      });
    }
  });

  describe("has the calls that were really made, at every instruction", () => {
    function follow(program) {
      const { machine, program: loaded } = computerFor(program);
      const [core] = machine.cores;
      const { symbols } = loaded;
      const unwinder = new Unwinder(machine, loaded);
      while (core.pc !== symbols.find("main").address) machine.run(1);
      const calls = [];
      let count = 0;
      for (let stop; stop?.reason !== "fault"; count++) {
        const found = unwinder.unwind(core, 100).map(({ pc }) => pc);
        const made = [core.pc, ...calls.map(({ link }) => link).reverse()];
        // gcc's helper for a `switch` adds to its return address.
        const isInHelper = symbols.functionAt(core.pc)?.name.startsWith("__gnu_thumb1_case");
        if (!isInHelper) assert.deepEqual(found, made);
        const { pc, stackPointer: sp } = core;
        stop = machine.run(1);
        const link = core.readRegister("lr") & ~1;
        const [caller, callee] = [pc, core.pc].map((address) => symbols.functionAt(address));
        const last = calls.at(-1);
        if (link > pc && link <= pc + 4 && (core.pc < pc || core.pc > link)) {
          if (caller !== callee || core.pc === callee.address) calls.push({ link, sp, caller });
        } else if (last?.caller === callee && core.stackPointer >= last.sp && caller !== callee) {
          calls.pop();
        } else if (last?.link === core.pc && core.stackPointer >= last.sp) calls.pop();
      }
      assert.ok(count > 500);
    }

    for (const options of [
      { ...CPUS[0], optimize: "-O0" },
      { ...CPUS[1], optimize: "-O2" },
      { ...CPUS[2], optimize: "-Os" },
      { ...CPUS[3], optimize: "-O2", clang: true },
    ]) {
      it(`built by ${nameOf(options)}, with debug information and with only symbols`, async () => {
        const program = await buildSubject("calls.c", options);
        follow(program);
        follow(await stripped(program, "--strip-debug"));
      });
    }
  });

  for (const [family, options] of Object.entries(FAMILIES)) {
    describe(`on a ${family} core`, () => {
      it("gives functions and readable C++ names without debug information", async () => {
        const program = await stripped(await buildSubject("shapes.cpp", options), "--strip-debug");
        const [frames] = backtracesIn(reportOf(program));
        assert.deepEqual(
          frames.map((frame) => frame.replace(/\+0x\w+$/, "")),
          [
            "geometry::(anonymous namespace)::hidden",
            "geometry::Row<unsigned char, 4>::operator[]",
            "geometry::Square::area",
            "geometry::measure<geometry::Shape>",
            "geometry::Plan::Plan",
            "main",
          ],
        );
      });

      it("has none with no symbols, and never takes data for a caller", async () => {
        const program = await buildSubject("calls.c", options);
        assert.doesNotMatch(reportOf(await stripped(program, "--strip-all")), /#| in /);
        for (const data of ["sink", "_global_impure_ptr", "__bss_start__"]) {
          const sim = new Simulator(program);
          sim.runTo("crash");
          sim.setRegister("lr", sim.addressOf(data) + 4);
          const [frames] = backtracesIn(failureOf(() => sim.run()).message);
          assert.match(frames.join(), /^store \S+,crash \S+$/);
        }
      });

      it("shows the caller of a bad pointer", async () => {
        const sim = new Simulator(await buildSubject("calls.c", options));
        sim.runTo("crash");
        sim.setRegister("pc", 0x90000000);
        assert.match(
          failureOf(() => sim.run()).message,
          /\n#0 .* in \?\?\n#1 .* in jump_to_crash at/,
        );
      });
    });
  }

  describe("goes through exceptions", () => {
    const at = (mark, nth) => `interrupted.c:${markedLine("interrupted.c", mark, nth)}`;
    const INTERRUPTED = [`work ${at("loop")}`, `run ${at("run")}`, `main ${at("main")}`];

    for (const thumb of [false, true]) {
      it(`from an abort in an IRQ to the ${thumb ? "Thumb" : "ARM"} code under both`, async () => {
        const sim = new Simulator(await buildSubject("interrupted.c", { thumb, optimize: "-Og" }));
        sim.writeInteger(0x10, 0xeafffffe);
        sim.setRegister("sp_irq", 0x4000);
        const [frames] = backtracesIn(failureOf(() => sim.run({ maxInstructions: 1e5 })).message);
        assert.deepEqual(frames, [
          ...["??", "<data abort>", `count_tick ${at("crash")}`, `on_irq ${at("handler", 1)}`],
          ...["irq_entry versatile.h:16", "<IRQ>", ...INTERRUPTED],
        ]);
      });
    }

    for (const [cpu, ...flags] of [
      ["cortex-m0plus"],
      ["cortex-m3", "-DPROCESS_STACK"],
      ["cortex-m4", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16"],
    ]) {
      it(`from a HardFault in SysTick on a ${[cpu, ...flags].join(" ")}, as gdb does`, async () => {
        const program = await buildSubject("interrupted.c", { cpu, thumb: true, flags });
        const sim = new Simulator(program);
        sim.runTo("on_fault");
        const [frames] = backtracesIn(failureOf(() => sim.run({ maxInstructions: 0 })).message);
        assert.deepEqual(frames.slice(1), [
          ...["<HardFault>", `count_tick ${at("crash")}`, `on_irq ${at("handler")}`],
          ...["<SysTick>", ...INTERRUPTED],
        ]);
        const asGdb = frames.map((frame) => frame.replace(/^<.*/, "<signal handler called>"));
        assert.deepEqual([asGdb], backtracesIn(await askGdb(sim, program, [QUIET, "bt"])));
      });
    }
  });

  it("leads from an abort through the C library, and ends with the program's output", async () => {
    const program = await build("shell");
    const sim = new Simulator(program, { args: ["echo", "first", "warn", "last", "abort"] });
    const { message } = failureOf(() => sim.run());
    assert.match(message, /^SIGABRT [^]* in abort at [^]*ended with:\n {2}\[first\]\n {2}last$/);
    assert.deepEqual(
      backtracesIn(message),
      backtracesIn(await askGdb(sim, program, [QUIET, "bt"])),
    );
  });

  it("is not misled by discarded functions, which seem to be at address 0 like real code", async () => {
    const options = { cpu: "cortex-m0", thumb: true, optimize: "-O2" };
    const flags = ["-ffunction-sections", "-Wl,--gc-sections,-Ttext=0"];
    const [usual, atZero] = await Promise.all(
      [options, { ...options, flags }].map((each) => buildSubject("calls.c", each)),
    );
    assert.equal(new Simulator(atZero).addressOf("main"), 0);
    const [expected, found] = [usual, atZero].map((program) => {
      const sim = new Simulator(program);
      sim.runTo("compare");
      return backtracesIn(failureOf(() => sim.run({ maxInstructions: 9 })).message);
    });
    assert.deepEqual(found, expected);
  });

  it("is given for every core at a limit", async () => {
    const report = reportOf(await build("shell"), { cores: 2, maxInstructions: 1500 });
    assert.match(report, /on core 1\.\n#0 [^]*\nMeanwhile in .* on core 0:\n#0 /);
  });
});
