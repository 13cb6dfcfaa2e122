// How much an app can hold, and what happens when that is not enough.
import assert from "node:assert/strict";
import { freeHeapOf } from "../../../host-sim/api/free-heap.ts";
import { freeBytesIn } from "../../../tools/board/follow.ts";
import { buildFirmware } from "../../../tools/firmware/firmware.ts";
import { fixture } from "../../support/compile.js";
import { bootPico, BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { tempFile } from "../../support/pico.js";
import { monitor } from "../../support/pico-client.js";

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

  it("is 88 KiB in a debug image, which takes at most 12 KB", async () => {
    const { image } = await build(tempFile("app.ts", SMALL_APP), { debug: {} });
    const free = freeBytesIn(monitor(bootPico(image, "usb"), "heap"));
    assert.ok(free >= 88 * KIB, `${free} bytes are free`);
    assert.ok(freeInPlainImage - free <= 12_000, `it takes ${freeInPlainImage - free} bytes`);
  });

  it("serves a large buffer, then many objects, and then the buffer again", () => {
    for (const command of ["buffer 84000", "objects 1300", "buffer 84000"]) {
      assert.equal(monitor(pico, command), `${command.split(" ")[1]}\nOK`);
      pico.run(1e9, () => pico.idle);
    }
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
