import assert from "node:assert/strict";
import { once } from "node:events";
import { writePicoImage } from "../../tools/formats/pico-image.ts";
import { servePico } from "../../host-sim/platforms/pico/serve-pico.ts";
import { openTcp } from "../../hal/node/index.ts";
import { assertRefused, runCli, startServer } from "../support/cli.js";
import { compile } from "../support/compile.js";
import { connectSocket } from "../support/rsp-client.js";
import { echoImageFile, EchoPico, linkForPico, pattern, tempFile } from "../support/pico.js";

async function assertEchoes(target, length) {
  const socket = await connectSocket(target);
  const sent = Buffer.from(pattern(length));
  let received = Buffer.alloc(0);
  socket.write(sent);
  await new Promise((resolve) => {
    socket.on("close", resolve).on("data", (bytes) => {
      received = Buffer.concat([received, bytes]);
      if (received.length >= length) resolve();
    });
  });
  assert.deepEqual(received, sent);
  await once(socket.end(), "close");
}

function mps2Echo() {
  const flags = ["-Wl,-Ttext=0"];
  return compile("boards/mps2-echo.s", { cpu: "cortex-m0", thumb: true, bare: true, flags });
}

/** An image whose reset handler is `code`, and whose every other vector is zero. */
async function picoImage(code) {
  const source = `.section .vectors, "a"; .word 0x20042000, reset; .space 184
    .text; .global reset; .thumb_func; reset: ${code}\n`;
  return tempFile("a.uf2", writePicoImage(await linkForPico([tempFile("a.s", source)])));
}

describe("xs-gdbstub board", () => {
  const boards = {
    "a Pico's USB": async () => ["pico", "--image", await echoImageFile()],
    "a Pico's UART": async () => ["pico", "--image", await echoImageFile(), "--via", "uart"],
    "mps2's UART": async () => ["mps2", "--image", await mps2Echo()],
  };
  for (const [name, args] of Object.entries(boards)) {
    it(`offers ${name} to one client after another, and ends on a signal`, async () => {
      const board = await startServer(["board", ...(await args())]);
      await assertEchoes(board.target, 10000);
      await assertEchoes(board.target, 5);
      board.process.kill("SIGTERM");
      const { code, stderr } = await board.exited;
      assert.match(stderr, /^The virtual \w+ is ready\. In gdb: target remote \S+\n$/);
      assert.equal(code, 0);
    });
  }

  it("lets an idle Pico's time follow the wall clock", async () => {
    const [pico, line] = [await EchoPico.start("usb"), await openTcp(0)];
    const [simulated, real] = [pico.nanos, performance.now()];
    const served = servePico(pico, line, () => {});
    await new Promise((resolve) => pico.chip.rp2040.gpio[25].addListener(resolve));
    await line.close();
    await served;
    assert.ok((pico.nanos - simulated) / 1e6 < performance.now() - real + 5);
  });

  it("reports a lockup, and the boot ROM as a likely cause", async () => {
    const image = await picoImage("udf 0");
    const { code, stderr } = await runCli(["board", "pico", "--listen", "0", "--image", image]);
    assert.match(stderr, /^xs-gdbstub: the Pico locked up: .*--bootrom FILE\.\n$/);
    assert.equal(code, 1);
  });

  it("runs code in the boot ROM that it is given", async () => {
    const rom = Buffer.alloc(0x4000);
    rom.write("Mu\x01\x03", 0x10, "latin1");
    // wfi; b .-2
    rom.writeUInt32LE(0xe7fdbf30, 0x100);
    const image = await picoImage("ldr r0, =0x101; bx r0");
    const args = ["board", "pico", "--image", image];
    await startServer([...args, "--bootrom", tempFile("rom.bin", rom)]);
    assert.equal((await runCli([...args, "--listen", "0"])).code, 1);
  });

  it("refuses what it cannot boot, in one line", async () => {
    const [uf2, elf] = [await echoImageFile(), await mps2Echo()];
    const forArm7 = await compile("sim/debuggee.c");
    const refusals = [
      [["esp32"], /Allowed choices are pico, mps2/],
      [["pico", "--image", `${uf2}.gone`], /no such file/],
      [["pico", "--image", elf], /is an ELF file, not a UF2/],
      [["pico", "--image", uf2, "--bootrom", uf2], /not an RP2040 boot ROM/],
      [["mps2", "--image", uf2], /not an ELF image/],
      [["mps2", "--image", forArm7], /no Cortex-M vector table/],
      [["mps2", "--via", "usb"], /only a UART/],
    ];
    for (const [args, message] of refusals) {
      await assertRefused(["board", ...args, "--listen", "0"], message);
    }
    const withoutQemu = { env: { PATH: "" } };
    await assertRefused(["board", "mps2", "--image", elf, "--listen", "0"], /QEMU/, withoutQemu);
  });
});
