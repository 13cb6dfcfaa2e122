import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "xs-gdbstub/node";
import { Simulator } from "xs-gdbstub/sim";
import { readIntelHex } from "../../../tools/formats/intel-hex.ts";
import { loadProgram } from "../../../tools/formats/program.ts";
import { writeUf2 } from "../../../tools/formats/uf2.ts";
import { tempFolder } from "../../support/cleanup.js";
import { compile, fixture } from "../../support/compile.js";
import { runOrThrow } from "../../support/process.js";
import { build, buildSplit } from "../../support/simulator.js";

function save(name, contents) {
  const path = join(tempFolder(), name);
  writeFileSync(path, contents);
  return path;
}

async function objcopy(elf, name, ...flags) {
  const path = join(tempFolder(), name);
  await runOrThrow("arm-none-eabi-objcopy", [...flags, elf, path]);
  return path;
}

function assertRunsSplit(path, options) {
  const sim = new Simulator(path, options);
  assert.deepEqual([sim.run(), sim.stdout], [5, "copied to RAM\n"]);
}

function assertRefused(path, pattern, options) {
  assert.throws(
    () => new Simulator(path, options),
    (error) => {
      assert.ok(error instanceof InputError, error);
      assert.match(error.message, pattern);
      return error.message.includes(path) && !error.message.includes("\n");
    },
  );
}

function record(type, address, ...data) {
  const bytes = [data.length, address >> 8, address & 0xff, type, ...data];
  return `:${Buffer.from([...bytes, -bytes.reduce((a, b) => a + b)]).toString("hex")}\n`;
}

const END = record(1, 0);
const SPLIT_MEMORY = [
  { kind: "rom", start: 0x30000000, size: 0x10000 },
  { kind: "ram", start: 0x40000000, size: 0x4000 },
];

describe("ELF files", () => {
  it("load where the load and run addresses differ, with RAM added or a map given", async () => {
    assertRunsSplit(await buildSplit());
    assertRunsSplit(await buildSplit(), { memory: SPLIT_MEMORY });
  });

  it("choose their CPU, unless one is named", async () => {
    const source = save("count.c", "int count(int n) { return __builtin_clz(n); }");
    const path = await compile(source, { bare: true, cpu: "arm926ej-s", flags: ["-Wl,-ecount"] });
    assert.equal(new Simulator(path).call("count", [1]), 31);
    assert.throws(() => new Simulator(path, { cpu: "arm7tdmi" }).call("count", [1]), /has no clz/);
  });

  it("load when stripped", async () => {
    assertRunsSplit(await objcopy(await buildSplit(), "stripped", "--strip-all"));
  });

  it("load with 1 GiB of .bss, which costs no memory", async () => {
    const program = await build("huge-bss", { bare: true });
    const before = process.memoryUsage.rss();
    assert.equal(new Simulator(program).run(), 6);
    assert.ok(process.memoryUsage.rss() - before < 100 << 20);
  });

  for (const [what, options, pattern] of [
    [
      "Cortex-M7",
      { cpu: "cortex-m7", thumb: true, flags: ["-mfloat-abi=hard"] },
      /M7's FPU.*fpv4-sp/,
    ],
    ["Cortex-M33", { cpu: "cortex-m33", thumb: true }, /Cortex-M33 .*-mcpu=cortex-m4/],
    ["an FPU", { cpu: "arm926ej-s", flags: ["-mfloat-abi=softfp"] }, /FPU.*-mfloat-abi=soft/],
    ["Cortex-A9", { cpu: "cortex-a9" }, /built for ARMv7-A/],
    ["big-endian", { flags: ["-mbig-endian"] }, /big-endian.*-mlittle-endian/],
    ["relocatable", { flags: ["-c"] }, /relocatable.*link it/],
  ]) {
    it(`are refused if ${what}`, async () => {
      const source = save("idle.c", "void _start(void) { for (;;) {} }");
      assertRefused(await compile(source, { bare: true, ...options }), pattern);
    });
  }

  it("are refused if built for another CPU", async () => {
    const bytes = readFileSync(await buildSplit());
    bytes.writeUInt16LE(243, 18);
    assertRefused(save("other.elf", bytes), /built for RISC-V.*arm-none-eabi-gcc/);
    assertRefused("/bin/sh", /not 32-bit ARM/);
  });

  it("are refused if cut anywhere", async () => {
    const bytes = readFileSync(await buildSplit());
    for (const length of [4, 30, 60, 0x1010, bytes.length - 1]) {
      assertRefused(save("cut.elf", bytes.subarray(0, length)), /truncated.*again/);
    }
  });

  it("are refused if the memory map has no room for them", async () => {
    const memory = SPLIT_MEMORY.slice(0, 1);
    assertRefused(await buildSplit(), /from 0x40000000 to 0x4000000e.*--ram/, { memory });
  });
});

describe("raw images", () => {
  it("start at their load address, and need one", async () => {
    const path = await objcopy(await buildSplit(), "split.bin", "-O", "binary");
    assertRunsSplit(path, { loadAddress: 0x30000000, memory: SPLIT_MEMORY });
    assertRefused(path, /not an ELF, Intel HEX or S-record file.*--load-address/);
    assertRefused(path, /beyond 4 GiB/, { loadAddress: 0xfffffff0 });
    assertRefused(await buildSplit(), /leave out --load-address/, { loadAddress: 0 });
  });

  it("are not made of a file in another known format", async () => {
    const elf = await buildSplit();
    const verilog = await objcopy(elf, "image", "-O", "verilog");
    for (const path of [verilog, fixture("sim/split.c")]) {
      assertRefused(path, /is text, and no Intel HEX or S-record file/, { loadAddress: 0 });
    }
    for (const [contents, pattern] of [
      [gzipSync(readFileSync(elf)), /a gzip file; unpack/],
      [writeUf2(new Uint8Array(256), 0, 256, 1), /a UF2 image/],
      ["!<arch>\n", /a library archive/],
      [Buffer.from("27051956000000", "hex"), /a U-Boot image/],
      [readFileSync(await objcopy(elf, "image", "-O", "srec")), /leave out --load-address/],
    ]) {
      assertRefused(save("image.bin", contents), pattern, { loadAddress: 0 });
    }
  });

  it("are not made of an empty file, a folder or a device", () => {
    assertRefused(save("empty.bin", ""), /is empty/, { loadAddress: 0 });
    assertRefused(tempFolder(), /is a folder/, { loadAddress: 0 });
    assertRefused("/dev/zero", /is a device/, { loadAddress: 0 });
  });
});

describe("Intel HEX files", () => {
  let path, text;
  const contents = ({ entry, segments }) => ({ entry, segments });

  before(async () => {
    path = await objcopy(await buildSplit(), "split.hex", "-O", "ihex");
    text = readFileSync(path, "latin1").replaceAll("\r", "");
  });

  it("run as the ELF file does", () => assertRunsSplit(path, { memory: SPLIT_MEMORY }));

  const utf16 = (string) => Buffer.from(string, "utf16le");
  for (const [how, change] of Object.entries({
    "LF, under another name": (string) => string,
    "CR alone": (string) => string.replaceAll("\n", "\r"),
    "a byte-order mark": (string) => `\ufeff${string}`,
    "UTF-16": (string) => utf16(`\ufeff${string.replaceAll("\n", "\r\n")}`),
    "big-endian UTF-16": (string) => utf16(`\ufeff${string}`).swap16(),
    "UTF-16 with no mark": utf16,
    "lower case": (string) => string.toLowerCase(),
    "blank lines and spaces": (string) => `\n \n${string.replaceAll("\n", " \t\n\n")}`,
    "no last newline, or a Ctrl-Z": (string) => `${string.trim()}\x1a`,
  })) {
    it(`read the same with ${how}`, () => {
      const changed = loadProgram(save("firmware.txt", change(text)));
      assert.deepEqual(contents(changed), contents(loadProgram(path)));
    });
  }

  it("join records in any order, and wrap within a segment", () => {
    const records = [record(2, 0, 0x10, 0), record(0, 1, 4), record(0, 0xffff, 1, 3)];
    const { entry, segments } = readIntelHex(
      records.join("") + record(3, 0, 0, 1, 0, 2) + END,
      "f",
    );
    const pieces = segments.map(({ address, bytes }) => [address, ...bytes]);
    assert.deepEqual([entry, ...pieces], [0x12, [0x10000, 3, 4], [0x1ffff, 1]]);
  });

  for (const [content, pattern] of [
    [
      `\n${record(0, 0, 1)}:0100010002FB\n${END}`,
      /line 3: the checksum is 0xfb and should be 0xfc/,
    ],
    [`${record(0, 0, 1)}:01000100\n${END}`, /line 2: the record has 8 digits and should have 12/],
    [`${record(0, 0, 1)}hello\n${END}`, /line 2: .*only hex digits/],
    [record(0, 0, 1), /truncated/],
    [END, /no data/],
    [record(9, 0) + END, /line 1: there is no record type 9/],
    [record(4, 0, 1) + END, /line 1: a record of type 4 holds 2 bytes/],
    [record(0, 0, 1, 2) + record(0, 1, 3) + END, /line 2: .*other bytes at 0x00000001/],
    [record(0, 0, 1) + END + record(0, 4, 1), /line 3: more follows the end record/],
  ]) {
    it(`are refused with ${pattern}`, () => assertRefused(save("bad.hex", content), pattern));
  }
});

describe("S-record files", () => {
  function sRecord(type, ...bytes) {
    const counted = [bytes.length + 1, ...bytes];
    return `S${type}${Buffer.from([...counted, ~counted.reduce((a, b) => a + b)]).toString("hex")}\n`;
  }
  const [DATA, STOP] = [sRecord(1, 0x10, 0, 7), sRecord(9, 0, 0)];

  it("run as the ELF file does, under any name and in UTF-16", async () => {
    const path = await objcopy(await buildSplit(), "split", "-O", "srec");
    assertRunsSplit(path, { memory: SPLIT_MEMORY });
    const saved = Buffer.from(`\ufeff\n${readFileSync(path, "latin1").toLowerCase()}`, "utf16le");
    assertRunsSplit(save("split.txt", saved), { memory: SPLIT_MEMORY });
  });

  it("start at their start record, or else at their first address", () => {
    const endings = [sRecord(8, 1, 0, 1), STOP, sRecord(5, 0, 2)];
    const entries = endings.map(
      (end) => loadProgram(save("f", sRecord(2, 1, 0, 0, 9) + DATA + end)).entry,
    );
    assert.deepEqual(entries, [0x10001, 0x1000, 0x1000]);
  });

  for (const [content, pattern] of [
    [`${DATA}S104100107E0\n${STOP}`, /line 2: the checksum is 0xe0 and should be 0xe3/],
    [`${DATA}S1041001\n${STOP}`, /line 2: the record has 6 digits and should have 10/],
    [`Version 2\n${DATA}${STOP}`, /line 1: .*only hex digits/],
    [DATA, /truncated/],
    [STOP, /no data/],
    [sRecord(4, 0, 0) + STOP, /no record type S4/],
    [sRecord(3, 0, 0) + STOP, /too short for its address/],
    [sRecord(3, 255, 255, 255, 255, 1, 2) + STOP, /beyond 4 GiB/],
    [DATA + sRecord(5, 0, 2) + STOP, /line 2: it counts 2 data records, and there are 1/],
    [DATA + STOP + DATA, /line 3: more follows the end record/],
  ]) {
    it(`are refused with ${pattern}`, () => assertRefused(save("bad.srec", content), pattern));
  }
});
