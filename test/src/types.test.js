import assert from "node:assert/strict";
import { join } from "node:path";
import ts from "typescript";
import { projectRoot } from "../support/process.js";

const PRELUDE = `
import * as gdb from "../../src/index.js";
declare const base: { uart: gdb.Uart; target: gdb.Target };
declare const single: gdb.SingleThreadTarget;
declare const multi: gdb.MultiThreadTarget;
declare const f: () => void;
declare const n: () => number;
`;

// Each mistake stands beside its nearest correct form, so it fails for the reason given.
const CASES = {
  "a breakpoint that cannot be removed": [
    "gdb.softwareBreakpoints({ add: f })",
    "gdb.softwareBreakpoints({ add: f, remove: f })",
  ],
  "a watchpoint that cannot be added": [
    "gdb.watchpoints({ remove: f })",
    "gdb.watchpoints({ add: f, remove: f })",
  ],
  "files that cannot be closed": [
    "gdb.hostIo({ open: n, read: n })",
    "gdb.hostIo({ open: n, read: n, close: f })",
  ],
  "flash that cannot be erased": [
    "gdb.flashMemoryMap([], { write: f, done: f })",
    "gdb.flashMemoryMap([], { erase: f, write: f, done: f })",
  ],
  "a flash region with no way to program it": [
    'gdb.memoryMap([{ kind: "flash", start: 0, size: 1 }])',
    'gdb.memoryMap([{ kind: "rom", start: 0, size: 1 }])',
  ],
  "a reverse step with no reverse continue": [
    "gdb.reverseExecution({ reverseStep: f })",
    "gdb.reverseExecution({ reverseStep: f, reverseContinue: f })",
  ],
  "a target that cannot be interrupted": [
    "gdb.singleThread({ resume: f, step: f })",
    "gdb.singleThread({ resume: f, step: f, interrupt: f })",
  ],
  "both kinds of run control in one stub": [
    "new gdb.GdbStub({ ...base, run: gdb.singleThread(single), extensions: [gdb.multiThread(multi)] })",
    "new gdb.GdbStub({ ...base, run: gdb.singleThread(single), extensions: [gdb.errorText()] })",
  ],
  "both kinds of run control in one target": [
    "gdb.multiThread({ ...multi, step: single.step })",
    "gdb.multiThread({ ...multi })",
  ],
  "a checked packet made by its constructor": [
    'new gdb.CheckedPacket(new gdb.UncheckedPacket("packet", "", "00"))',
    'gdb.CheckedPacket.assumeChecked(new gdb.UncheckedPacket("packet", "", "00"))',
  ],
  "an unchecked packet in place of a checked one": [
    "gdb.CheckedPacket.empty().invalidateCheck() satisfies gdb.CheckedPacket",
    "gdb.CheckedPacket.empty().clone() satisfies gdb.CheckedPacket",
  ],
  "a change to a checked packet": [
    'gdb.CheckedPacket.empty().checksum = "01"',
    'gdb.CheckedPacket.empty().invalidateCheck().checksum = "01"',
  ],
};

/** The indices of the statements that do not compile. */
function failingStatements(statements) {
  const path = join(projectRoot, "test/core/statements.ts");
  const options = {
    strict: true,
    target: ts.ScriptTarget.ES2022,
    module: ts.ModuleKind.NodeNext,
    types: [],
  };
  const host = ts.createCompilerHost(options);
  const readFile = host.readFile;
  host.readFile = (name) => (name === path ? PRELUDE + statements.join(";\n") : readFile(name));
  const program = ts.createProgram([path], options, host);
  const file = program.getSourceFile(path);
  const firstLine = PRELUDE.split("\n").length - 1;
  const errors = [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ];
  return new Set(
    errors.map(({ start }) => file.getLineAndCharacterOfPosition(start).line - firstLine),
  );
}

describe("the types", () => {
  let failing;
  before(() => void (failing = failingStatements(Object.values(CASES).flat())));

  Object.keys(CASES).forEach((mistake, index) => {
    it(`refuse ${mistake}`, () => {
      assert.deepEqual([failing.has(index * 2), failing.has(index * 2 + 1)], [true, false]);
    });
  });
});
