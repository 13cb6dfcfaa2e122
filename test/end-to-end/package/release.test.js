import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../support/cleanup.js";
import { runCli, startServer } from "../../support/cli.js";
import { fixture } from "../../support/compile.js";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { runGdb } from "../../support/gdb.js";
import { projectRoot } from "../../support/process.js";
import { entrySections, exportsIn, findBreaks } from "./api-breaks.js";

const read = (path) => readFileSync(path, "utf8");
const listings = readdirSync(fixture("release/api")).map((name) =>
  read(fixture(`release/api/${name}`)),
);
const { commandLine, monitor } = JSON.parse(read(fixture("release/commands.json")));

/** Edits that make a listing promise more than the package has, and the break that each must show. */
const CONTROLS = [
  ["function armv4t(", "function armv9(", "armv9 is gone"],
  ["    poll(): void;", "$&\n    stop(): void;", "GdbStub.stop is gone"],
  ["    packetSize?: number;", "$&\n    speed?: number;", "GdbStubOptions.speed is gone"],
  ["    onHangup(): void;\n", "", "UartListener is no longer a compatible type"],
  [
    "runFor(instructions: number)",
    "runFor(instructions: number | string)",
    "Simulator.runFor cannot be called as it was",
  ],
  ["endInput()", "endInput(now: boolean)", "Simulator.endInput cannot be called as it was"],
  ['type WatchKind = "write"', '$& | "execute"', "WatchKind is no longer a compatible type"],
  ["get overruns(): number;", "overruns: number;", "BufferedUart.overruns cannot be set as it was"],
  [
    "    device?: string;",
    "    device?: string | URL;",
    "SerialOptions.device cannot be set as it was",
  ],
  ["    flush(deselect?: boolean): void;", "$&\n    pause(): void;", "SPI.pause is gone"],
  ["    static readonly Rising: number;", "$&\n    static Both: number;", "Digital.Both is gone"],
];

/** `<value>` is required, `[value]` is optional, and a flag with neither takes none. */
function valueKind(words) {
  return /[<[]/.exec(words)?.[0] ?? "";
}

function flagsIn(lines) {
  return new Map(
    lines.flatMap((line) => line.match(/(?<=^|, )-[\w-]+/g).map((name) => [name, valueKind(line)])),
  );
}

describe("what has been released", () => {
  it("keeps every export and member, with types that still fit", () => {
    const listing = read(fixture("release/api/41b4319.txt"));
    const control = CONTROLS.reduce((text, [from, to]) => text.replace(from, to), listing);
    const [controlBreaks, ...breaks] = findBreaks([control, ...listings]);
    assert.deepEqual(breaks.flat(), []);
    for (const [, , expected] of CONTROLS) assert.ok(controlBreaks.includes(expected), expected);
  });

  it("keeps every export in the built JavaScript", async () => {
    const { exports } = JSON.parse(read(join(projectRoot, "package.json")));
    // The app's, the peripherals' and the SDK's entry points load only on a board.
    const onNode = listings
      .flatMap(entrySections)
      .filter(([entry]) => !/^embedded:|\/(app|moddable)/.test(entry));
    for (const [entry, text] of onNode) {
      const module = await import(
        join(projectRoot, exports[entry.replace("xs-gdbstub", ".")].default)
      );
      const missing = exportsIn(text).filter(({ name, isValue }) => isValue && !(name in module));
      assert.deepEqual(missing, [], entry);
    }
  });

  for (const [command, released] of Object.entries(commandLine)) {
    it(`keeps the arguments and flags of \`${command}\``, async () => {
      const { stdout } = await runCli([command, "--help"]);
      const usage = /^Usage: xs-gdbstub \w+(.*)/.exec(stdout)[1].replace("[options]", "");
      const operands = usage.replace(/\[-- .*/, "[--]").match(/\S+/g) ?? [];
      const required = (list) => list.filter((word) => valueKind(word) === "<").length;
      assert.ok(operands.length >= released.arguments.length, usage);
      assert.ok(required(operands) <= required(released.arguments), usage);

      const flags = flagsIn(stdout.match(/(?<=^ {2})-\S.*?(?= {2}|$)/gm));
      for (const [name, kind] of flagsIn(released.flags)) assert.equal(flags.get(name), kind, name);
    });
  }

  it("keeps the simulator's monitor commands", async () => {
    const { target } = await startServer(["serve"]);
    const output = await runGdb(
      monitor.simulator.map((command) => `monitor ${command}`),
      { target },
    );
    assert.match(output, /Now at instruction 0/);
  });

  it("builds a user's board folder and app, and keeps the board's monitor commands", async function () {
    this.timeout(BUILD_TIMEOUT);
    const image = join(tempFolder(), "image.elf");
    const args = [
      "firmware",
      fixture("release/board"),
      "--app",
      fixture("release/app.ts"),
      "-o",
      image,
    ];
    const { code, stderr } = await runCli(args, { timeout: BUILD_TIMEOUT });
    assert.equal(code, 0, stderr);
    const { target } = await startServer(["board", "mps2", "--image", image]);
    const commands = [...monitor.board, "state is"].map((command) => `monitor ${command}`);
    const output = await runGdb(commands, { target });
    assert.match(output, /log 1\ninfo 1\nwarn 1\nerror 1\nglobal\n/);
    assert.match(output, /^is true 1234 number$/m);
  });
});
