// The same packets against the simulator, where a throw would end the server, and paths that try
// to leave its root. Nothing yields between packets, so each resume runs one fixed slice.

import assert from "node:assert/strict";
import * as fs from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import { Computer } from "../../../host-sim/platforms/computer.ts";
import { serve } from "../../../host-sim/debug/serve.ts";
import { CapturingTerminal } from "../../../host-sim/host/capturing-terminal.ts";
import { loadProgram } from "../../../tools/formats/program.ts";
import { BufferedUart } from "../../../src/index.ts";
import { tempFolder } from "../../support/cleanup.js";
import { mutate } from "../support/mutate.js";
import { bytesOf, framed, hexOf, WireReader } from "../support/wire.js";
import { requests, scriptRequest } from "./packets.js";

const INPUTS = 500;
const MEMORY = [
  { kind: "ram", start: 0, size: 0x40000 },
  { kind: "flash", start: 0x80000, size: 0x1000, blockSize: 0x100 },
  { kind: "ram", start: 0xfffff000, size: 0x1000 },
];
const SECRET = "not for the debugger";
const DEEPEST_PATH = 4;
const FOLDERS = ["..", "..", ".", "sub", "sub/", "up", "out"];
const FILES = ["secret", "secret", "other.elf", "new", "link", "dangling", ".", ".."];
/** Only `pathRequest` makes these, so that even a broken root could not reach beyond the test's folder. */
const NAMES_A_PATH = /^(vFile:(open|unlink|readlink)|vRun;.|QSetWorkingDir)/;
const FOR_THIS_MACHINE = [
  ...[
    "Pf=00100000",
    "Pf=00800000",
    "P19=33000000",
    "Pd=00000000",
    "P1=00100000",
    "Z0,8000,4",
    "Z2,1000,100",
  ],
  ...[
    "vFlashErase:80000,100",
    "vFlashWrite:80000:code",
    "qMemoryRegionInfo:0",
    "bs",
    "bc",
    "c",
    "s",
    "vRun;",
  ],
  ...["reset", "halt", "history", "input text"].map((command) => `qRcmd,${hexOf(command)}`),
];

/** Gives the folder that holds the root, deep enough for every path to stay in the temporary one. */
function makeFolders(elf) {
  const top = tempFolder();
  const outside = join(top, ..."abcdefgh");
  fs.mkdirSync(join(outside, "root", "sub"), { recursive: true });
  fs.writeFileSync(join(outside, "secret"), SECRET);
  fs.copyFileSync(elf, join(outside, "other.elf"));
  return { top, outside };
}

function makeLinks(root, outside) {
  const links = { up: "..", out: outside, link: "../secret", dangling: "../new", "sub/up": ".." };
  for (const [name, target] of Object.entries(links)) {
    fs.rmSync(join(root, name), { force: true });
    fs.symlinkSync(target, join(root, name));
  }
}

function contentsOutsideRoot(folder) {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name === "root") return [];
    return entry.isDirectory() ? contentsOutsideRoot(path) : `${path} ${fs.statSync(path).mtimeMs}`;
  });
}

function pathRequest(random, outside) {
  const start = random.pick([[], [], [outside], [outside, "root"]]);
  const parts = [
    ...start,
    ...random.some(DEEPEST_PATH - 1, () => random.pick(FOLDERS)),
    random.pick(FILES),
  ];
  const path = Buffer.from(parts.join("/")).toString("hex");
  const open = `vFile:open:${path},${random.pick(["0", "2", "601", "a09"])},1a4`;
  return random.pick([
    open,
    open,
    `vFile:unlink:${path}`,
    `vFile:readlink:${path}`,
    `vRun;${path}`,
    `QSetWorkingDir:${path}`,
  ]);
}

/** Has the guest make one semihosting call, with a block of odd arguments and no path that it chose. */
function semihostingRequests(random) {
  const word = (value) => Buffer.from(Uint32Array.of(Number(value)).buffer).toString("hex");
  const block = [0, 1, 2].map(() =>
    word(random.chance(0.5) ? random.below(4) : random.edgyBigInt(32)),
  );
  // Opening, removing, renaming and `system` are left to the tests that give them their paths.
  const call = random.pick([
    2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 13, 16, 17, 19, 21, 22, 24, 32, 48, 49, 99,
  ]);
  const pointer = random.chance(0.8) ? 0x2004 : random.edgyBigInt(32);
  return [
    `M2000,10:563412ef${block.join("")}`,
    `P0=${word(call)}`,
    `P1=${word(pointer)}`,
    "P19=d3000000",
    "s2000",
  ];
}

function nextRequests(random, outside) {
  if (random.chance(0.1)) return [pathRequest(random, outside)];
  if (random.chance(0.03)) return semihostingRequests(random);
  if (random.chance(0.03)) return [scriptRequest(random)];
  const original = random.pick(random.chance(0.3) ? FOR_THIS_MACHINE : requests);
  const request = random.chance(0.4) ? mutate(random, original, random.pick(requests)) : original;
  return NAMES_A_PATH.test(request) ? [] : [request];
}

/** Gives a function that sends a request, if any, and gives the last packet that has come. */
function clientOf(line) {
  const reader = new WireReader();
  const buffer = Buffer.alloc(1 << 18);
  return (request) => {
    const replies = [];
    for (
      let bytes = request === undefined ? " " : framed(request.replace(/[$#]/g, "}\x03"));
      bytes;
    ) {
      line.receive(bytesOf(bytes));
      const frames = reader
        .read(buffer.toString("latin1", 0, line.transmit(buffer)))
        .filter((token) => token[0] === "$");
      replies.push(...frames);
      bytes = frames.length > 0 ? "+" : "";
    }
    return replies.at(-1) ?? "";
  };
}

/** For a request that ends in a stop. Only a run backwards takes further turns to get there. */
async function patiently(ask, request) {
  let reply = ask(request);
  for (let turn = 0; !reply && turn < 1000; turn++) reply = await setImmediate().then(() => ask());
  return reply;
}

export function simulatorFuzzer(elf) {
  const program = loadProgram(elf);
  const { top, outside } = makeFolders(elf);
  const root = join(outside, "root");
  const untouched = contentsOutsideRoot(top);

  return async (random) => {
    makeLinks(root, outside);
    const terminal = new CapturingTerminal();
    const computer = new Computer({
      program,
      memory: MEMORY,
      cpu: random.pick(["arm7tdmi", "arm926ej-s"]),
      strict: random.chance(0.2),
      cores: 1 + random.below(3),
      root,
      history: random.pick([0, 1 << 22]),
      terminal,
    });
    const line = new BufferedUart({ reliable: true, transmitCapacity: 1 << 18 });
    line.closed = new Promise((resolve) => (line.close = resolve));
    const served = serve(computer, line, {
      hasStdin: false,
    });
    // A failure is thrown below, where this is awaited.
    served.catch(() => {});
    const ask = clientOf(line);
    // Each failed `run` is also reported there.
    const { error } = console;
    console.error = () => {};
    let inputs = 0;
    try {
      while (inputs < INPUTS) {
        for (const request of nextRequests(random, outside)) {
          inputs++;
          const waits = /^b[cs]$/.test(request) && random.chance(0.7);
          if (waits) await patiently(ask, "?");
          const reply = waits ? await patiently(ask, request) : ask(request);
          const [, file] = /^\$F([\da-f]+)$/.exec(reply) ?? [];
          if (file) assert.ok(!ask(`vFile:pread:${file},40,0`).includes(SECRET), request);
          if (file && random.chance(0.9)) ask(`vFile:close:${file}`);
          assert.notEqual(computer.program.path, join(outside, "other.elf"), request);
        }
      }
      line.hangUp();
      assert.match(ask("qSupported:"), /^\$PacketSize=/);
      assert.match(await patiently(ask, "?"), /^\$T/);
      assert.match(ask("m0,4"), /^\$[\da-f]{8}$/);
      assert.deepEqual(contentsOutsideRoot(top), untouched);
    } finally {
      console.error = error;
      line.close();
      await served;
    }
    return inputs;
  };
}
