import assert from "node:assert/strict";
import { readElf } from "../../tools/formats/elf.ts";
import { assertInOrder } from "../support/assert-in-order.js";
import { assertRefused, runCli, spawnCli, startServer } from "../support/cli.js";
import { BUILD_TIMEOUT, startBoard, testFirmware } from "../support/firmware-images.js";
import { echoImageFile, tempFile } from "../support/pico.js";

const STEPS = "attach load break step fault Ctrl-C reconnect transfer reset".split(" ");
const BX_LR = [0x70, 0x47];

const check = ({ target }) => runCli(["check", "--serial", target]);
const outcomes = (report) =>
  report.match(/^(ok|FAIL) +\S+/gm).map((row) => row.split(/ +/).join(" "));

describe("xs-gdbstub check", function () {
  this.timeout(BUILD_TIMEOUT);

  for (const [name, cpu] of Object.entries({ pico: "0x410cc601", mps2: "0x410fc231" })) {
    it(`passes the virtual ${name}`, async () => {
      const { stdout, stderr, code } = await check(await startBoard(name, "--pty"));
      assert.deepEqual(
        outcomes(stdout),
        STEPS.map((step) => `ok ${step}`),
        stdout,
      );
      assertInOrder(stdout, /^This check overwrites the native program/, /Node v/, cpu, /KB\/s/);
      assert.deepEqual([stderr, code], ["", 0]);
    });
  }

  it("fails a board whose breakpoints do nothing, and shows the last packets", async () => {
    const image = Buffer.from((await testFirmware("mps2")).image);
    const { symbols, segments } = readElf(image, "mps2.elf");
    const victim = symbols.find("xs_chip_set_breakpoint").address;
    const text = segments.find(
      ({ address, bytes }) => victim >= address && victim < address + bytes.length,
    );
    text.bytes.set(BX_LR, victim - text.address);
    const args = ["board", "mps2", "--pty", "--image", tempFile("broken.elf", image)];
    const { stdout, code } = await check(await startServer(args));
    assert.deepEqual(outcomes(stdout), ["ok attach", "ok load", "FAIL break"]);
    assertInOrder(stdout, /"c" was answered with "T0a/, /-> Z0,20000004,2\n +<- OK/, /bug report/);
    assert.equal(code, 1);
  });

  it("fails a board with no stub", async () => {
    const board = spawnCli(["board", "pico", "--pty", "--image", await echoImageFile()]);
    const [, target] = await board.waitFor(/waits at (.+)\n/);
    const { stdout, code } = await check({ target });
    assert.match(stdout, /FAIL +attach .* no stub answered/);
    assert.equal(code, 1);
  });

  it("refuses a device that is not there", () =>
    assertRefused(["check", "--serial", "/dev/no-such-port"], /no such device/));
});
