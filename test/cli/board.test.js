import assert from "node:assert/strict";
import { once } from "node:events";
import { writePicoImage } from "../../tools/formats/pico-image.ts";
import { servePico } from "../../host-sim/platforms/pico/serve-pico.ts";
import { openTcp } from "../../hal/node/index.ts";
import { assertRefused, runCli, spawnCli } from "../support/cli.js";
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

/** Starts a board whose image holds no stub. */
async function startConsole(args) {
  const board = spawnCli(["board", ...args, "--listen", "0"]);
  board.target = (await board.waitFor(/output waits at (.+)\n/))[1];
  return board;
}

function mps2Echo() {
  const flags = ["-Wl,-Ttext=0"];
  return compile("boards/mps2-echo.s", { cpu: "cortex-m0", thumb: true, bare: true, flags });
}

/** An image whose reset handler is `code`, and whose HardFault handler faults. */
async function picoImage(code) {
  const source = `.section .vectors, "a"; .word 0x20042000, reset, 0, fault; .space 176
    .text; .thumb_func; fault: udf 0; .global reset; .thumb_func; reset: ${code}\n`;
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
      const board = await startConsole(await args());
      await assertEchoes(board.target, 10000);
      await assertEchoes(board.target, 5);
      board.process.kill("SIGTERM");
      const { code, stderr } = await board.exited;
      assert.match(stderr, /^The virtual \w+ is ready\. The image holds no gdb stub.*\n$/);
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

  it("reports a lockup with the places of both faults", async () => {
    const image = await picoImage("udf 0");
    const { code, stderr } = await runCli(["board", "pico", "--listen", "0", "--image", image]);
    const places = "after a fault at 0x100001c2, the handler faulted at 0x100001c0";
    assert.equal(stderr, `xs-gdbstub: the Pico locked up: ${places}.\n`);
    assert.equal(code, 1);
  });

  it("keeps early output for the first client, and names an unmodelled part once", async () => {
    const store = (address, value) => `ldr r0, =${address}; ldr r1, =${value}; str r1, [r0];`;
    const image = await picoImage(
      // The clock and the resets; GP0 as TX; the divisor, 8 bits with FIFOs, and on.
      [
        ...[store(0x40008048, 0x800), store(0x4000f000, 0x400120), store(0x40014004, 2)],
        ...[store(0x40034024, 8), store(0x4003402c, 0x70), store(0x40034030, 0x101)],
        ...[..."hi"].map((letter) => store(0x40034000, letter.charCodeAt(0))),
        "ldr r0, =0xd0000050; ldr r1, [r0]; str r1, [r0, #4]; ldr r1, [r0]; 1: wfi; b 1b",
      ].join(""),
    );
    const board = await startConsole(["pico", "--image", image, "--via", "uart"]);
    const [early] = await once(await connectSocket(board.target), "data");
    assert.equal(`${early}`, "hi");
    const { stderr } = await board.stop();
    assert.match(stderr, /^xs-gdbstub: warning: .* not model the second core.*\n.* is ready.*\n$/);
  });

  it("runs code in the boot ROM that it is given", async () => {
    const rom = Buffer.alloc(0x4000);
    rom.write("Mu\x01\x03", 0x10, "latin1");
    // wfi; b .-2
    rom.writeUInt32LE(0xe7fdbf30, 0x100);
    const image = await picoImage("ldr r0, =0x101; bx r0");
    const args = ["pico", "--image", image];
    await startConsole([...args, "--bootrom", tempFile("rom.bin", rom)]);
    const { code, stderr } = await runCli(["board", ...args, "--listen", "0"]);
    assert.match(stderr, /^xs-gdbstub: the Pico locked up: .*--bootrom FILE\.\n$/);
    assert.equal(code, 1);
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
