import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { serveLiveChip } from "../../../hal/moddable/live-target.ts";
import { PolledUart } from "../../../hal/moddable/pico/polled-uart.ts";
import { CheckedPacket } from "../../../src/wire/packet.ts";
import { bundle } from "../../../tools/firmware/bundle.ts";
import { runOnXs } from "../../end-to-end/xs/run-on-xs.js";
import { PLATFORMS, PortModel } from "./port-model.js";
import { resolveManifest } from "./sdk-manifest.js";

const limitsOf = (platform) => resolveManifest(platform).config.gdbSerialLimits;

/** A port whose listener sends back what it gets, reading at most `chunk` bytes at a time. */
function echoPort(platform, chunk = 100) {
  const model = new PortModel(PLATFORMS[platform], limitsOf(platform));
  const { uart } = model;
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

describe("the stub's serial port under the Moddable SDK", () => {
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

  it("gives a Pico's app its turn while bytes keep coming", () => {
    const driver = { readable: () => 5, read: (_uart, _into, start, end) => end - start };
    const uart = new PolledUart(driver, 0);
    uart.poll();
    const counts = [1, 2, 3].map(() => uart.read(new Uint8Array(3), 0, 3));
    assert.deepEqual(counts, [3, 2, 0]);
  });

  describe("when a long request comes while the app is busy", () => {
    const request = CheckedPacket.fromData("packet", `M0,1c0:${"5a".repeat(0x1c0)}`).encode();

    /** Returns a function that sends the request, and gives what comes back well within a second. */
    function connect(platform) {
      const model = new PortModel(PLATFORMS[platform], limitsOf(platform));
      serveLiveChip(model.uart, { cpu: "arm", ranges: [] }, []);
      return (busyMilliseconds) => {
        model.fromClient.write(request);
        for (let tick = 0; tick < 200; tick++) {
          model.isAppBusy = tick < busyMilliseconds;
          model.tick();
        }
        const bytes = Buffer.alloc(100);
        return bytes.toString("latin1", 0, model.toClient.read(bytes));
      };
    }

    it("keeps all of it on a Pico", () => {
      assert.match(connect("pico")(150), /^\+\+\$E01#..$/);
    });

    it("has gdb send it again at once on an ESP32, whose FIFO has dropped its end", () => {
      const send = connect("esp32");
      assert.equal(send(150), "-");
      assert.match(send(0), /^\+\+\$E01#..$/);
    });
  });

  it("allocates nothing on XS while it serves, on every chip", async function () {
    this.timeout(300_000);
    const entry = fileURLToPath(new URL("allocation-script.js", import.meta.url));
    const script = await bundle(entry, { format: "iife", target: "es2022" });
    const limits = Object.fromEntries(Object.keys(PLATFORMS).map((name) => [name, limitsOf(name)]));
    const results = await runOnXs(script, limits);
    const none = { replied: 70, slots: 0, chunkBytes: 0 };
    // Linux's port returns a new buffer from every read, which shows that the count can move.
    const linux = results.pop();
    assert.deepEqual(
      results,
      ["pico", "esp32", "nrf52"].map((platform) => ({ platform, ...none })),
    );
    assert.ok(linux.replied === 70 && linux.chunkBytes > 0);
  });
});
