// The step of `run --serial` and `debug --serial` that gets an image onto a Pico.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { mock } from "node:test";
import { prepareBoard } from "../../cli/prepare-board.ts";
import { openPty } from "../../hal/node/index.ts";
import { servePico } from "../../host-sim/platforms/pico/serve-pico.ts";
import { buildApp } from "../support/app-board.js";
import { tempFolder } from "../support/cleanup.js";
import { bootPico, BUILD_TIMEOUT } from "../support/firmware-images.js";

describe("preparing a Pico for an app", function () {
  this.timeout(BUILD_TIMEOUT);
  let firmware, line;

  before(async () => {
    firmware = await buildApp({ board: "pico" });
    line = await openPty();
    void servePico(bootPico(firmware.image, "usb"), line, () => {});
  });
  after(() => line?.close());

  /** Resolves to the image that the boot drive was given, if any. */
  async function prepare(flags, wanted) {
    const root = tempFolder();
    const drive = join(root, "Volumes/RPI-RP2");
    const [copy, newPort] = [join(drive, "firmware.uf2"), join(root, "ttyACM1")];
    const host = {
      ...{ platform: "darwin", root, timeoutMs: 5000 },
      async requestBootLoader() {
        mkdirSync(drive, { recursive: true });
        writeFileSync(join(drive, "INFO_UF2.TXT"), "Board-ID: RPI-RP2\n");
      },
      async listPorts() {
        if (!existsSync(copy)) return [];
        // As on Linux, the port is listed before it can be opened.
        setTimeout(() => symlinkSync(line.address, newPort), 50);
        return [{ path: newPort, vendorId: "2e8a", productId: "000a" }];
      },
    };
    const progress = mock.method(console, "error", () => {});
    const port = await prepareBoard(line.address, flags, wanted, host).finally(() =>
      progress.mock.restore(),
    );
    assert.equal(port, existsSync(copy) ? newPort : line.address);
    assert.ok(existsSync(port));
    return existsSync(copy) ? readFileSync(copy) : undefined;
  }

  it("does not flash one that has the build", async () => {
    assert.equal(await prepare({}, firmware), undefined);
    assert.equal(await prepare({ programRam: firmware.programBytes }, firmware), undefined);
  });

  it("flashes one that has another build or keeps other RAM, and waits for its new port", async () => {
    const other = { ...firmware, app: { buildId: firmware.app.buildId + 4 } };
    assert.ok((await prepare({}, other)).equals(firmware.image));
    assert.ok((await prepare({ programRam: 0 }, firmware)).equals(firmware.image));
  });
});
