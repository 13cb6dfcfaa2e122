import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describeCapture } from "../../cli/decode/capture.ts";
import { decodeTextFile, TextFileDecoder } from "../../hal/node/text-decoder.ts";
import { tempFolder } from "../support/cleanup.js";
import { assertRefused, runCli, startServer } from "../support/cli.js";
import { failing, runGdb } from "../support/gdb.js";
import { frame } from "../support/rsp-client.js";

function* pieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

async function rowsOf(content, pieceSize = 65536, full = false) {
  let text = "";
  const bytes = Buffer.from(content, "latin1");
  for await (const rows of describeCapture(pieces(bytes, pieceSize), full)) text += rows;
  return text.replace(/ +/g, " ").split("\n").slice(0, -1);
}

const utf16 = (text) => Buffer.from(text, "utf16le");

const RESAVED = {
  CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
  "UTF-16": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "big-endian UTF-16": (text) => utf16(`\ufeff${text}`).swap16(),
  "UTF-16 with no mark": utf16,
};

describe("TextFileDecoder", () => {
  it("gives the same text however the file was saved and is split", () => {
    const text = ":10 é😀\n\nlast\n";
    for (const save of Object.values(RESAVED)) {
      assert.equal(decodeTextFile(save(text)), text);
      for (const size of [1, 2, 3, 5]) {
        const decoder = new TextFileDecoder();
        const parts = [...pieces(save(text), size)].map((piece) => decoder.decode(piece));
        assert.equal(parts.join("") + decoder.decode(new Uint8Array(0), true), text);
      }
    }
  });
});

describe("decode", () => {
  describe("of a log that gdb wrote", () => {
    const logs = {};
    let cwd, expected, trace;

    before(async () => {
      cwd = tempFolder();
      const server = await startServer(["serve", "--trace"]);
      for (const base of ["ascii", "hex", "octal"]) {
        const setUp = [`set remotelogbase ${base}`, `set remotelogfile ${base}.log`];
        const work = [
          "set {long long} 16 = 0x5c0a207d2a2324ab",
          "x/gx 16",
          failing("monitor é#$", /Protocol error with Rcmd/),
          "disconnect",
        ];
        await runGdb([...setUp, `target remote ${server.target}`, ...work], { cwd });
        // The scripts that carry the commands have other names each time.
        logs[base] = readFileSync(join(cwd, `${base}.log`), "utf8").replace(/^c source .*\n/gm, "");
        trace ??= (await server.waitFor(/has left/)).before;
      }
      expected = await rowsOf(Buffer.from(logs.ascii));
    });

    it("names and decodes each packet", async () => {
      const { stdout, code } = await runCli(["decode", "ascii.log"], { cwd });
      const rows = stdout.replace(/ +/g, " ").split("\n");
      assert.equal(code, 0);
      for (const row of [
        "-> write memory X10,8:\\xab$#*} \\n\\\\ (8 bytes at 0x10)",
        " (gdb) x/gx 16",
        "<- data ab24232a7d200a5c (8 bytes)",
        '-> monitor qRcmd,c3a92324 ("é#$")',
      ]) {
        assert.ok(rows.includes(row), `${row} is not in\n${stdout}`);
      }
      assert.doesNotMatch(stdout, /BAD CHECKSUM|noise|unknown request|<- reply/);
    });

    it("agrees with --trace", () => {
      const packets = (rows) => rows.filter((row) => /^(->|<-)/.test(row));
      assert.deepEqual(packets(trace.replace(/ +/g, " ").split("\n")), packets(expected));
    });

    it("reads it in every base", async () => {
      assert.deepEqual(await rowsOf(Buffer.from(logs.hex)), expected);
      assert.deepEqual(await rowsOf(Buffer.from(logs.octal), 7), expected);
    });

    const untidy = {
      "blank lines": (text) => Buffer.from(text.replaceAll("\n", "\n\n \n")),
      "trailing spaces": (text) => Buffer.from(text.replaceAll("\n", " \t \n")),
      "upper case": (text) =>
        Buffer.from(text.replace(/^[wrc] |\\x..|(?<=#)..$/gm, (part) => part.toUpperCase())),
    };
    for (const [name, save] of Object.entries({ ...RESAVED, ...untidy })) {
      it(`reads it with ${name}`, async () => {
        assert.deepEqual(await rowsOf(save(logs.ascii), 333), expected);
      });
    }
  });

  it("tells the two sides of a raw capture apart", async () => {
    const capture = [
      `Booting v1-a\r\n+${frame("qfThreadInfo")}+${frame("m1,2")}+$m1,2#00-${frame("m1,2")}+$0* #7a+`,
      `${frame("vCont;C0b:1;r10,20")}+${frame("O68690a")}+\x03${frame("T02watch:0010;")}+`,
      `%Stop:W03#9a$g${frame("vFile:close:3")}+${frame("F-1,9")}$X0`,
    ].join("");
    const expected = [
      " noise Booting v1-a\\r\\n (14 bytes)",
      "-> list threads qfThreadInfo",
      "<- threads m1,2",
      "-> read memory m1,2 (2 bytes at 0x1) BAD CHECKSUM 00, the bytes sum to fc",
      "<- nack -",
      "-> read memory m1,2 (2 bytes at 0x1)",
      "<- data 0000 (2 bytes)",
      "-> resume vCont;C0b:1;r10,20 (continue with SEGV (thread 1), step within 0x10..0x20)",
      '<- console output O68690a ("hi\\n")',
      "-> interrupt \\x03",
      "<- stopped T02watch:0010; (INT, write to 0x10)",
      "<- exited %Stop:W03 (code 3)",
      " unfinished packet 2 bytes",
      "-> close file vFile:close:3 (descriptor 3)",
      "<- result F-1,9 (-1, errno 9)",
      " unfinished packet 3 bytes",
    ];
    assert.deepEqual(await rowsOf(capture), expected);
    assert.deepEqual(await rowsOf(capture, 1), expected);
  });

  it("reads a capture of one direction", async () => {
    const arrows = async (packets) =>
      (await rowsOf(packets.map(frame).join("+"))).map((row) => row.slice(0, 2));
    assert.deepEqual(await arrows(["?", "g", "m0,4", "Z0,10,4", "c", "D"]), Array(6).fill("->"));
    assert.deepEqual(await arrows(["OK", "T05thread:1;", "00112233", "E01"]), Array(4).fill("<-"));
  });

  it("reads a line of any length in pieces", async () => {
    const escaped = (bytes) =>
      bytes.replace(/[^ -[\]-~]/g, (char) =>
        char === "\\" ? "\\\\" : `\\x${Buffer.from(char, "latin1").toString("hex")}`,
      );
    const packet = frame("X0,6:\\\\\xff<\\x");
    const rows = await rowsOf(
      `w ${`${escaped(packet)}<Timeout: 0 seconds>`.repeat(20_000)}\n`,
      9973,
    );
    assert.equal(rows.length, 20_000);
    assert.deepEqual([...new Set(rows)], await rowsOf(packet));
  });

  it("cuts long packets unless asked not to", async () => {
    const packet = frame(`M0,80:${"ab".repeat(128)}`);
    assert.match((await rowsOf(packet))[0], /:(ab){29}\.\.\. \(128 bytes/);
    assert.match((await rowsOf(packet, 100, true))[0], /:(ab){128} \(128 bytes/);
  });

  it("lets no control character through to the terminal", async () => {
    const name = fc.constantFrom("Hg", "qRcmd,", "vCont;s:", "qXfer:a:read:", "T05thread:", "O");
    const tail = fc.string({ unit: fc.constantFrom("\x1b", "\x9b", "\x07", "1b", ":", "0,0") });
    const property = fc.asyncProperty(name, tail, async (start, end) => {
      assert.doesNotMatch((await rowsOf(frame(start + end))).join(""), /\p{Cc}/u);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it("streams a log that is larger than its heap", async () => {
    const exchange = `w +${frame("m0,400")}\nr +${frame("0123456789abcdef".repeat(128))}\n`;
    const env = { NODE_OPTIONS: "--max-old-space-size=32" };
    const { code, stdout } = await runCli(["decode", "-"], { input: exchange.repeat(30_000), env });
    assert.deepEqual([code, stdout.split("\n").length], [0, 60_001]);
  });

  it("refuses what it cannot read in one line", async () => {
    const cwd = tempFolder();
    writeFileSync(join(cwd, "notes.txt"), "No packets here.\n");
    await assertRefused(["decode", "notes.txt"], /holds no packets/, { cwd });
    await assertRefused(["decode", "absent"], /no such file/, { cwd });
    await assertRefused(["decode", "."], /it is a folder/, { cwd });
  });
});
