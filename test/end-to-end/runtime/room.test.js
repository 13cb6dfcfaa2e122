// How much an app can hold, and what happens when that is not enough.
import assert from "node:assert/strict";
import { freeHeapOf } from "../../../host-sim/api/free-heap.ts";
import { freeBytesIn } from "../../../tools/board/follow.ts";
import { buildFirmware } from "../../../tools/firmware/firmware.ts";
import { fixture } from "../../support/compile.js";
import { bootPico, BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { tempFile } from "../../support/pico.js";
import { monitor, request } from "../../support/pico-client.js";

const KIB = 1024;
const SMALL_APP = 'setTimeout(() => console.log("up"), 1e6);';
const build = (app, more) => buildFirmware({ board: "pico", app, programRam: 0, ...more });
const names = (count, text) => Array.from({ length: count }, (_, index) => text(index));

describe("an app's room", function () {
  this.timeout(BUILD_TIMEOUT);
  let pico, freeInPlainImage;

  before(async () => (pico = bootPico((await build(fixture("runtime/room.ts"))).image, "usb")));

  it("is 100 KiB with no native program, as the build says, and unused parts take none", async () => {
    const firmware = await build(tempFile("app.ts", SMALL_APP));
    const free = freeBytesIn(monitor(bootPico(firmware.image, "usb"), "heap"));
    assert.ok(free >= 100 * KIB, `${free} bytes are free`);
    freeInPlainImage = free;
    const promised = await freeHeapOf(firmware);
    assert.ok(promised > free && promised < free + 3 * KIB, `the build said ${promised}`);
    assert.doesNotMatch(Buffer.from(firmware.elf).toString("latin1"), /xs_io_|xs_text_decode/);
  });

  it("is 88 KiB in a debug image, which takes at most 12 KB with its symbols' path", async () => {
    const symbolsPath = `/${"long/".repeat(60)}app.app.elf`;
    const { image } = await build(tempFile("app.ts", SMALL_APP), { debug: { symbolsPath } });
    const board = bootPico(image, "usb");
    assert.equal(request(board, "qXfer:exec-file:read:1:0,6"), "m/long/");
    assert.equal(request(board, "qXfer:exec-file:read::6,400"), `l${symbolsPath.slice(6)}`);
    const free = freeBytesIn(monitor(board, "heap"));
    assert.ok(free >= 88 * KIB, `${free} bytes are free`);
    assert.ok(freeInPlainImage - free <= 12_000, `it takes ${freeInPlainImage - free} bytes`);
  });

  it("serves a large buffer, then many objects, and then the buffer again", () => {
    for (const command of ["buffer 84000", "objects 1300", "buffer 84000"]) {
      assert.equal(monitor(pico, command), `${command.split(" ")[1]}\nOK`);
      pico.run(1e9, () => pico.idle);
    }
  });

  it("lends the heap to JSON.stringify and to regular expressions, and gets it back", () => {
    // Each finds the heap full of what the one before has left.
    assert.equal(monitor(pico, "use json 300"), "30001\nOK");
    assert.equal(monitor(pico, "use match 2000"), "true\nOK");
    assert.match(monitor(pico, "use match 9000"), /^Uncaught out of memory/);
    assert.match(monitor(pico, "use pattern 300"), /^Uncaught SyntaxError: .*stack ove/);
    assert.match(monitor(pico, "use squeeze"), /^Uncaught out of memory/);
    assert.equal(monitor(pico, "buffer 80000"), "80000\nOK");
  });

  it("keeps deeply nested data whole through collections", () => {
    for (const [kind, depth] of Object.entries({ arrays: 1000, closures: 400, maps: 250 })) {
      assert.equal(monitor(pico, `nest ${kind} ${depth}`), `the ${depth}th\nOK`);
    }
  });

  it("throws where a built-in function would recurse too far into it", () => {
    for (const how of ["flat", "json", "string"]) {
      assert.equal(monitor(pico, `walk ${how}`), "Uncaught stack overflow\nOK");
    }
  });

  it("reports running out as that, wherever in making a promise it happens", () => {
    pico.run(1e9, () => pico.idle);
    // Each try has one slot fewer, so the heap ends at another point of a link.
    const report = monitor(pico, "queue 24");
    assert.equal(report, "out of memory\nOK");
    assert.match(
      monitor(pico, "buffer 200000"),
      /^Uncaught out of memory\nXS heap: .* bytes free\nOne buffer or string can have \d+ of/,
    );
  });

  it("frees the property names and symbols that are no longer used, and holds many that are", () => {
    for (const kept of [20, 200]) {
      assert.equal(monitor(pico, `use keys 300 ${kept}`), "300,true,listed,true,onlyHere\nOK");
    }
  });

  it("holds thousands of top-level names", async () => {
    const source = [
      ...names(3000, (index) => `const c${index} = ${index};`),
      ...names(2000, (index) => `let v${index} = c${index} + Math.sign(1);`),
      "let changed = 1, pair = 2; let counted = 0; counted++; [changed] = [5];",
      "function sum(c0) { let total = c0;",
      ...names(2999, (index) => `total += c${index + 1};`),
      "return total; }",
      "let total = 0;",
      ...names(2000, (index) => `total += v${index};`),
      "console.log(sum(7), total, { c1 }, c2.toFixed(1), changed, counted, pair);",
    ];
    const { image } = await build(tempFile("app.js", source.join("\n")));
    assert.equal(monitor(bootPico(image, "usb"), "log"), "4498507 2001000 { c1: 1 } 2.0 5 1 2\nOK");
  });

  it("refuses more of them than the RAM could hold", async () => {
    const app = tempFile(
      "app.js",
      names(3000, (index) => `let v${index} = Date.now() + x();`).join("\n"),
    );
    await assert.rejects(
      build(app, { programRam: undefined }),
      /top-level names need \d+ bytes.*--program-ram 0/,
    );
  });
});
