// What programs and hosts do to a Pico, where the test needs to see or steer the chip itself.
import assert from "node:assert/strict";
import { countCycles } from "../../../bench/cycles/cycle-counter.ts";
import { FlashCache } from "../../../bench/cycles/flash-cache.ts";
import { buildFirmware } from "../../../tools/firmware/firmware.ts";
import { readElf } from "../../../tools/formats/elf.ts";
import { bootPico, BUILD_TIMEOUT } from "../../support/firmware-images.js";
import { MILLISECOND, SECOND } from "../../support/pico.js";
import { exchange, monitor, request } from "../../support/pico-client.js";
import { frame } from "../../support/rsp-client.js";

const PSM = 0x40010000;
const DMA_CH0_AL1_CTRL = 0x50000010;
const DATA_IN_CONTROL = 0x90;
const AVAILABLE = 1 << 10;
const MPU_CONTROL = 0xe000ed94 | 0;
const SPINLOCK_ST = 0xd000005c;

const word = (value) => Buffer.from(Uint32Array.of(value).buffer).toString("hex");

describe("a Pico's firmware, against its chip", () => {
  let firmware, pico, rp2040;
  before(async function () {
    this.timeout(BUILD_TIMEOUT);
    firmware = await buildFirmware({ board: "pico" });
    pico = bootPico(firmware.image, "usb");
  });
  beforeEach(() => {
    assert.match(request(pico, "qSupported"), /PacketSize/);
    assert.match(monitor(pico, "reset"), /OK$/);
    rp2040 = pico.chip.rp2040;
  });

  const addressOf = (name) => readElf(firmware.elf, "firmware").symbols.find(name).address;
  const send = (data) => pico.port.toBoard.push(...Buffer.from(frame(data)));
  function load(...halfwords) {
    const bytes = Buffer.from(Uint16Array.from(halfwords).buffer);
    const length = bytes.length.toString(16);
    assert.equal(request(pico, `M20000000,${length}:${bytes.toString("hex")}`), "OK");
  }

  it("shows the spinlocks, and claims none", () => {
    rp2040.readUint32(0xd0000100 + 4 * 9);
    const locks = Array.from({ length: 32 }, (_, lock) => word(lock === 9 ? 0 : 1 << lock));
    assert.equal(request(pico, "md0000100,80"), locks.join(""));
    assert.equal(request(pico, "md0000152,1"), "10");
    assert.equal(rp2040.readUint32(SPINLOCK_ST), 1 << 9);
    assert.equal(request(pico, "Md0000124,4:00000000"), "OK");
    assert.equal(rp2040.readUint32(SPINLOCK_ST), 0);
  });

  it("resets core 1 and DMA at each way to start a program", () => {
    const psm = rp2040.findPeripheral(PSM);
    const write = psm.writeUint32;
    const starts = [
      () => monitor(pico, "reset"),
      () => load(0, 0, 0),
      () => request(pico, "Pf=00000020"),
    ];
    for (const start of starts) {
      const forcedOff = [];
      psm.writeUint32 = (offset, value) => {
        forcedOff.push(value);
        write.call(psm, offset, value);
      };
      // Enabled, and waiting for a trigger.
      rp2040.writeUint32(DMA_CH0_AL1_CTRL, 1);
      start();
      assert.deepEqual([forcedOff, rp2040.readUint32(DMA_CH0_AL1_CTRL)], [[1 << 16, 0], 0]);
    }
    psm.writeUint32 = write;
  });

  it("parks another core that takes the program's vectors, and says so", () => {
    // wfi; b .-2
    load(0xbf30, 0xe7fd);
    send("c");
    pico.run(20 * MILLISECOND);
    // The emulator has one core, which stands in for the other while time is held.
    const { sio } = rp2040;
    const { core } = pico.board;
    const context = addressOf("program_context");
    const contextBytes = () => rp2040.sram.slice(context - 0x20000000).slice(0, 64);
    const [state, contextBefore, read] = [core.save(), contextBytes(), sio.readUint32];
    const { stackPointer } = core;
    sio.readUint32 = () => 1;
    core.bus.store(MPU_CONTROL, 0, 4);
    core.writeRegister("pc", addressOf("leave_program"));
    pico.machine.run(200);
    const parked = [pico.processor.asleep, core.readRegister("primask"), core.stackPointer];
    assert.deepEqual(parked, [true, 1, stackPointer]);
    assert.deepEqual(contextBytes(), contextBefore);
    sio.readUint32 = read;
    core.restore(state);
    pico.port.fromBoard.length = 0;
    assert.match(exchange(pico, ""), /^Another core .* is parked.*\nT11/);
  });

  it("gives the next client nothing of a reply, at whichever instruction the port closes", () => {
    const write = addressOf("xs_serial_write");
    for (let cycles = 0; cycles < 12_000; cycles = cycles * 2 + 10) {
      send("m10000400,400");
      pico.machine.breakpoints.add(write);
      assert.ok(pico.run(50 * MILLISECOND, () => pico.board.core.pc === write));
      pico.machine.breakpoints.delete(write);
      pico.run(cycles * 8);
      // The core stands still while the host's request crosses the bus.
      pico.port.close();
      pico.cable.poll();
      pico.chip.clock.tick(MILLISECOND / 2);
      pico.run(20 * MILLISECOND);
      pico.port.open = true;
      pico.run(20 * MILLISECOND);
      assert.equal(pico.port.fromBoard.length, 0, `after ${cycles} cycles`);
    }
  });

  it("starts no IN packet in erratum E15's last 200 us of a frame, with cache misses", () => {
    const pico = bootPico(firmware.image, "usb");
    const { usbCtrl } = pico.chip.rp2040;
    const phases = [];
    const notify = usbCtrl.DPRAMUpdated;
    usbCtrl.DPRAMUpdated = (offset, value) => {
      const isStart = offset === DATA_IN_CONTROL && value & AVAILABLE;
      if (isStart) phases.push(pico.chip.clock.nanos % MILLISECOND);
      notify(offset, value);
    };
    countCycles(pico, new FlashCache());
    for (let turn = 0; turn < 8; turn++) {
      request(pico, "m10001000,400");
      pico.run(turn * 0.13 * MILLISECOND);
    }
    const latest = Math.max(...phases);
    assert.ok(latest > 0.7 * MILLISECOND && latest < 0.8 * MILLISECOND, `${latest} ns`);
  });

  describe("under a program that turns every interrupt off", () => {
    // ldr r0, =NVIC_ICER; movs r1, #0; mvns r1, r1; str r1, [r0]; wfi; b .-2
    const MASK_ALL = [0x4802, 0x2100, 0x43c9, 0x6001, 0xbf30, 0xe7fd, 0xe180, 0xe000];

    it("restarts after 8 s, tells gdb why, and keeps the program without its breakpoints", () => {
      load(...MASK_ALL, 0x1234);
      assert.equal(request(pico, "Z0,20000010,2"), "OK");
      const start = pico.nanos;
      assert.match(request(pico, "c"), /^The watchdog restarted the board\. .* 8 s .*\nX20$/);
      assert.ok(pico.nanos - start > 8 * SECOND);
      assert.equal(request(pico, "m20000000,2") + request(pico, "m20000010,2"), "02483412");
    });

    it("tells the next client instead, if the port has gone", () => {
      load(...MASK_ALL);
      send("c");
      pico.run(20 * MILLISECOND);
      pico.port.close();
      pico.run(10 * SECOND);
      assert.match(request(pico, "qSupported"), /^PacketSize/);
      assert.match(monitor(pico, "log"), /^The watchdog restarted the board/);
    });

    it("leaves it be after a detach, or with the watchdog off", () => {
      for (const [command, packet] of [
        ["watchdog on", "D"],
        ["watchdog off", "c"],
      ]) {
        pico = bootPico(firmware.image, "usb");
        const { chip } = pico;
        load(...MASK_ALL);
        assert.equal(monitor(pico, command), "OK");
        send(packet);
        pico.run(10 * SECOND);
        assert.ok(pico.chip === chip && pico.board.core.pc === 0x2000000a, command);
      }
    });
  });
});
