import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { SerialUart } from "../../../hal/moddable/serial-uart.ts";
import { bundle } from "../../../tools/firmware/bundle.ts";
import { runOnXs } from "../../end-to-end/xs/run-on-xs.js";
import { BAUD, PLATFORMS, PortModel } from "./port-model.js";
import { resolveManifest } from "./sdk-manifest.js";

const dialectOf = (platform) => resolveManifest(platform).config.gdbSerialDialect;

/** A port whose listener sends back what it gets, reading at most `chunk` bytes at a time. */
function echoPort(platform, chunk = 100, dialect = dialectOf(platform)) {
  const model = new PortModel(PLATFORMS[platform]);
  const uart = new SerialUart(model.open, model, BAUD, dialect);
  const bytes = new Uint8Array(0x10000);
  let [read, written] = [3, 3];
  function serve() {
    for (let count = 1; count > 0; read += count) count = uart.read(bytes, read, read + chunk);
    written += uart.write(bytes, written, read);
  }
  model.quietCalls = 0;
  uart.listen({ onReadable: serve, onWritable: serve, onQuiet: () => model.quietCalls++ });
  return model;
}

function assertEchoes(model, bytes) {
  const received = new Uint8Array(bytes.length);
  model.fromClient.write(bytes);
  for (let tick = 0; tick < 20 + bytes.length && model.toClient.length < bytes.length; tick++) {
    model.tick();
  }
  assert.equal(model.toClient.read(received), bytes.length);
  assert.deepEqual(received, bytes);
}

const counting = (length) => Uint8Array.from({ length }, (_, index) => index % 251);

describe("the Uart over ECMA-419 serial", () => {
  for (const platform of Object.keys(PLATFORMS)) {
    describe(`on ${platform}`, () => {
      it("carries any messages, however they are read", () => {
        const messages = fc.array(fc.uint8Array({ maxLength: 1500, size: "max" }), {
          maxLength: 4,
        });
        const property = fc.property(messages, fc.integer({ min: 1, max: 300 }), (all, chunk) => {
          const model = echoPort(platform, chunk);
          for (const message of all) assertEchoes(model, message);
        });
        fc.assert(property, { seed: 1, numRuns: 40 });
      });

      it("keeps the wire mostly full", () => {
        const model = echoPort(platform);
        assertEchoes(model, counting(20000));
        assert.ok(model.milliseconds < 2000 / 0.8, `${model.milliseconds} ms`);
      });

      it("reports each second with no traffic, and no other", () => {
        const model = echoPort(platform);
        assertEchoes(model, counting(21000));
        assert.equal(model.quietCalls, 0);
        while (model.milliseconds < 6000) model.tick();
        assert.equal(model.quietCalls, 3);
      });
    });
  }

  it("would wear out a Pico's port if it took both callbacks", () => {
    assert.throws(() => assertEchoes(echoPort("pico", 100, {}), counting(20000)), /freed itself/);
  });

  it("loses nothing when a Pico's queue drains later than the baud rate says", () => {
    const model = echoPort("pico");
    model.stalled = true;
    model.fromClient.write(counting(1000));
    for (let tick = 0; tick < 500; tick++) model.tick();
    model.stalled = false;
    for (let tick = 0; tick < 500; tick++) model.tick();
    const received = new Uint8Array(2000);
    assert.deepEqual(received.subarray(0, model.toClient.read(received)), counting(1000));
  });

  it("allocates nothing on XS while it serves, on every chip", async function () {
    this.timeout(300_000);
    const entry = fileURLToPath(new URL("allocation-script.js", import.meta.url));
    const script = await bundle(entry, { format: "iife", target: "es2022" });
    const dialects = Object.fromEntries(
      Object.keys(PLATFORMS).map((name) => [name, dialectOf(name)]),
    );
    const results = await runOnXs(script, dialects);
    const none = { replied: 60, slots: 0, chunkBytes: 0 };
    // Linux's port returns a new buffer from every read, which shows that the count can move.
    const linux = results.pop();
    assert.deepEqual(
      results,
      ["pico", "esp32", "nrf52"].map((platform) => ({ platform, ...none })),
    );
    assert.ok(linux.replied === 60 && linux.chunkBytes > 0);
  });
});
