import assert from "node:assert/strict";
import { copyFileSync, readdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Simulator } from "xs-gdbstub/sim";
import { tempFolder } from "../../support/cleanup.js";
import { compile, fixture } from "../../support/compile.js";
import { runOrThrow } from "../../support/process.js";
import { askGdb, buildSubject, failureOf, FAMILIES, markedLine } from "../../support/reports.js";

/** The counts in a file with one source: by line, and by function. */
function countsIn(path) {
  const text = readFileSync(path, "utf8");
  assert.equal(text.match(/^SF:/gm).length, 1);
  const lines = [...text.matchAll(/^DA:(\d+),(\d+)/gm)].map(([, line, count]) => [+line, +count]);
  const functions = [...text.matchAll(/^FNDA:(\d+),(.+)/gm)].map(([, n, name]) => [name, +n]);
  return { lines: new Map(lines), functions: Object.fromEntries(functions) };
}

function cover(program, path, args = []) {
  const sim = new Simulator(program, { coverage: true, args });
  if (args.length > 0) sim.run();
  else failureOf(() => sim.run());
  return { sim, summary: sim.saveCoverage(path) };
}

describe("coverage", () => {
  let path;
  beforeEach(() => (path = join(tempFolder(), "lcov.info")));

  for (const options of [FAMILIES.classic, { ...FAMILIES["Cortex-M"], clang: true }]) {
    const name = `${options.clang ? "clang" : "gcc"} for a ${options.cpu}`;
    it(`marks the lines that gdb steps through, built by ${name}`, async () => {
      const program = await buildSubject("calls.c", options);
      const { summary } = cover(program, path);
      const { lines, functions } = countsIn(path);
      // A breakpoint at each function stands in for the step into it, which passes its first line.
      const entries = Object.keys(functions).filter((each) => !/^(inner|outer|store)$/.test(each));
      const output = await askGdb(new Simulator(program), program, [
        ...entries.map((each) => `tbreak *${each}`),
        "skip -rfunction ^(qsort|__aeabi|__div|memcpy)",
        'continue\nwhile !$_caller_is("store", 0)\nstep\nend\nstep',
      ]);
      const source = readFileSync(fixture("reports/calls.c"), "utf8").split("\n");
      const shown = [...output.matchAll(/^(?:0x\w+\t)?(\d+)\t(.*)/gm)];
      const own = shown.filter(([, line, text]) => source[line - 1] === text);
      const stepped = new Set(own.map(([, line]) => Number(line)));
      const run = [...lines].filter(([, count]) => count > 0).map(([line]) => line);
      assert.deepEqual(
        run,
        [...stepped].sort((a, b) => a - b),
      );
      for (const mark of ["never", "skipped"])
        assert.equal(lines.get(markedLine("calls.c", mark)), 0);
      assert.deepEqual([functions.never_called, functions.store, functions.main], [0, 1, 1]);
      assert.match(
        summary,
        new RegExp(`^${run.length} of ${lines.size} lines \\(\\d\\d\\.\\d%\\) and `),
      );
    });
  }

  for (const [family, options] of Object.entries(FAMILIES)) {
    it(`sees a line that first runs in a hot loop on a ${family} core, and adds runs up`, async () => {
      const program = await buildSubject("busy.c", options);
      const [late, never] = ["late", "never"].map((mark) => markedLine("busy.c", mark));
      cover(program, path, ["2"]);
      assert.equal(countsIn(path).lines.get(late), 0);
      const { sim } = cover(program, path, ["1000"]);
      sim.saveCoverage(path);
      const { lines, functions } = countsIn(path);
      assert.deepEqual([lines.get(late), lines.get(never), functions.heavy], [1, 0, 2]);
    });
  }

  it("is accepted by genhtml, with C and C++ in one file and the same totals", async () => {
    cover(await buildSubject("calls.c", FAMILIES.classic), path);
    const { summary } = cover(await buildSubject("shapes.cpp", FAMILIES.classic), path);
    const { stdout, stderr } = await runOrThrow("genhtml", [
      path,
      "--demangle-cpp",
      "-o",
      tempFolder(),
    ]);
    assert.equal(stderr, "");
    assert.deepEqual(stdout.match(/\d+ of \d+ \w+/g), summary.match(/\d+ of \d+ \w+/g));
  });

  it("starts a source afresh once it is edited, and keeps what other tools wrote", async () => {
    const source = join(tempFolder(), "busy.c");
    copyFileSync(fixture("reports/busy.c"), source);
    cover(await compile(source), path, ["1"]);
    writeFileSync(source, `\n${readFileSync(source)}`);
    const program = await compile(source);
    cover(program, path, ["1"]);
    assert.equal(Math.max(...countsIn(path).lines.values()), 1);

    writeFileSync(path, "TN:js\r\nSF:/a.js\r\nBRDA:1,0,0,1\r\nDA:1,7\r\nend_of_record\r\n");
    cover(program, path, ["1"]);
    assert.match(readFileSync(path, "utf8"), /SF:\/a\.js\n[^]*BRDA:1,0,0,1\nDA:1,7\n[^]*busy\.c/);
  });

  it("leaves alone a file that is not lcov, and outlives the lock of a killed process", async () => {
    const program = await buildSubject("calls.c", FAMILIES.classic);
    writeFileSync(path, "my notes\n");
    writeFileSync(`${path}.lock`, "");
    utimesSync(`${path}.lock`, 0, 0);
    assert.throws(() => cover(program, path), /lcov\.info is no lcov file \(see its line 1\)/);
    assert.equal(readFileSync(path, "utf8"), "my notes\n");
    assert.deepEqual(readdirSync(join(path, "..")), ["lcov.info"]);
  });

  it("says what it lacks", async () => {
    const program = await buildSubject("calls.c", { flags: ["-g0"] });
    assert.throws(() => new Simulator(program, { coverage: true }), /no source file.* with -g/);
    assert.throws(() => new Simulator(program).saveCoverage(path), /\{ coverage: true \}/);
  });
});
