import assert from "node:assert/strict";
import { UsbError } from "../../../../host-sim/platforms/pico/usb-host.ts";
import {
  echoFlash,
  EchoPico,
  MILLISECOND,
  pattern,
  recordingBootrom,
  SECOND,
} from "../../../support/pico.js";

const SIE_CTRL = 0x5011004c;
const PULLUP_EN = 1 << 16;
const USB_INTE = 0x50110090;
const DATA_IN_CONTROL = 0x90;
const AVAILABLE = 1 << 10;
const RECEIVE_RING_SIZE = 1024;

describe("the Pico's USB device", () => {
  let pico;
  beforeEach(async () => (pico = await EchoPico.start("usb")));

  /** The bytes of a control transfer's reply, or "stall". */
  function control(request, data) {
    let reply;
    pico.chip.usb.request(request, data && Uint8Array.from(data), (result) => (reply = result));
    assert.ok(pico.run(50 * MILLISECOND, () => reply !== undefined));
    if (!(reply instanceof UsbError)) return [...reply];
    assert.match(reply.message, /refused/);
    return "stall";
  }

  const descriptor = (type, index, length) => control([0x80, 6, (type << 8) | index, 0, length]);
  const string = (index) => Buffer.from(descriptor(3, index, 255).slice(2)).toString("utf16le");

  describe("enumeration", () => {
    it("stays off the bus for several frames, so that the host notices a restart", async () => {
      const starting = new EchoPico(await echoFlash(), "usb");
      const isPulledUp = () => (starting.chip.rp2040.readUint32(SIE_CTRL) & PULLUP_EN) !== 0;
      assert.equal(starting.run(4 * MILLISECOND, isPulledUp), false);
      assert.equal(starting.run(20 * MILLISECOND, isPulledUp), true);
    });

    it("describes a full-speed CDC device with Raspberry Pi's IDs", () => {
      const device = Buffer.from(descriptor(1, 0, 64));
      assert.deepEqual([...device.subarray(0, 8)], [18, 1, 0, 2, 0xef, 2, 1, 64]);
      assert.deepEqual([device.readUInt16LE(8), device.readUInt16LE(10)], [0x2e8a, 0x000a]);
      assert.equal(device.length, 18);
      assert.deepEqual(descriptor(3, 0, 255), [4, 3, 0x09, 0x04]);
      assert.equal(string(device[14]), "xs-gdbstub");
      assert.equal(string(device[15]), "xs-gdbstub on Raspberry Pi Pico");
      assert.equal(string(device[16]), "E660123456789ABC", "the flash's unique ID");
    });

    it("has a configuration whose counts and links agree", () => {
      const all = descriptor(2, 0, 255);
      const parts = [];
      for (let at = 0; at < all.length; at += all[at]) parts.push(all.slice(at, at + all[at]));
      const ofType = (type) => parts.filter((part) => part[1] === type);
      assert.equal(parts[0][2] | (parts[0][3] << 8), all.length);
      assert.equal(parts[0][4], ofType(4).length);
      assert.deepEqual(parts[1], [8, 11, 0, 2, 2, 2, 0, 0], "the association comes first");
      // Number, setting, endpoints, class, subclass, protocol.
      assert.deepEqual(
        ofType(4).map((part) => part.slice(2, 8)),
        [
          [0, 0, 1, 2, 2, 0],
          [1, 0, 2, 10, 0, 0],
        ],
      );
      // Address, type, packet size.
      assert.deepEqual(
        ofType(5).map((part) => part.slice(2, 5)),
        [
          [0x81, 3, 16],
          [0x02, 2, 64],
          [0x82, 2, 64],
        ],
      );
      assert.deepEqual(
        ofType(0x24).map((part) => part[2]),
        [0, 1, 2, 6],
      );
      assert.deepEqual(ofType(0x24)[3].slice(3), [0, 1]);
    });

    it("gives no more of a descriptor than was asked for", () => {
      const all = descriptor(2, 0, 255);
      for (const length of [0, 1, 8, 9, 63, 64, 65, 75]) {
        assert.deepEqual(descriptor(2, 0, length), all.slice(0, length));
      }
    });

    it("ends a reply of exactly one packet with an empty one", () => {
      assert.equal(descriptor(3, 2, 255).length, 64);
    });

    it("stalls what it does not know, and answers the next request", () => {
      const unknown = {
        "device qualifier": [0x80, 6, 0x0600, 0, 10],
        "Microsoft OS string": [0x80, 6, 0x03ee, 0, 18],
        "second configuration": [0x00, 9, 2, 0, 0],
        "alternate setting": [0x01, 11, 1, 1, 0],
        "third interface": [0x81, 0, 0, 2, 2],
        "absent endpoint": [0x82, 0, 0, 0x85, 2],
        "remote wake-up": [0x00, 3, 1, 0, 0],
        "vendor request": [0xc0, 1, 0, 0, 4],
      };
      for (const [name, request] of Object.entries(unknown)) {
        assert.equal(control(request), "stall", name);
        assert.deepEqual(control([0x80, 0, 0, 0, 2]), [0, 0]);
      }
      assert.equal(control([0x00, 7, 0x0100, 0, 2], [1, 2]), "stall");
    });

    it("has no interfaces until it is configured", () => {
      control([0x00, 9, 0, 0, 0]);
      assert.deepEqual(control([0x80, 8, 0, 0, 1]), [0]);
      assert.equal(control([0x81, 10, 0, 0, 1]), "stall");
      control([0x00, 9, 1, 0, 0]);
      assert.deepEqual(control([0x80, 8, 0, 0, 1]), [1]);
      assert.deepEqual(control([0x81, 10, 0, 0, 1]), [0]);
    });
  });

  describe("the restart at 1,200 baud", () => {
    const CALLED = 0x20001000;
    const setBaud = (baud) => {
      const coding = [baud & 0xff, (baud >> 8) & 0xff, baud >> 16, 0, 0, 0, 8];
      assert.deepEqual(control([0x21, 0x20, 0, 0, 7], coding), []);
      assert.deepEqual(control([0xa1, 0x21, 0, 0, 7]), coding);
    };
    const romCall = () => {
      pico.run(50 * MILLISECOND);
      return [0, 4, 8].map((at) => pico.chip.rp2040.readUint32(CALLED + at));
    };

    it("calls the ROM's reset_usb_boot when the port closes, and at no other rate", async () => {
      pico = new EchoPico(await echoFlash(), "usb", await recordingBootrom());
      pico.port.open = true;
      const untouched = romCall();
      setBaud(115200 + 1200);
      pico.port.close();
      assert.deepEqual(romCall(), untouched);
      pico.port.open = true;
      setBaud(1200);
      assert.deepEqual(romCall(), untouched);
      pico.port.close();
      assert.deepEqual(romCall(), [0, 0, CALLED]);
      assert.equal(pico.chip.usb.failure, undefined);
    });
  });

  describe("data toggles", () => {
    // After one packet each way, a side that forgets to restart its toggle loses the next one.
    const restarts = {
      SET_CONFIGURATION: () => control([0x00, 9, 1, 0, 0]),
      SET_INTERFACE: () => control([0x01, 11, 0, 1, 0]),
      "clearing a halt that was not set": () => {
        for (const endpoint of [0x02, 0x82]) control([0x02, 1, 0, endpoint, 0]);
      },
      "a halt": () => {
        for (const endpoint of [0x02, 0x82]) {
          control([0x02, 3, 0, endpoint, 0]);
          assert.deepEqual(control([0x82, 0, 0, endpoint, 2]), [1, 0]);
          control([0x02, 1, 0, endpoint, 0]);
          assert.deepEqual(control([0x82, 0, 0, endpoint, 2]), [0, 0]);
        }
      },
      "a bus reset": () => pico.chip.usb.restart(),
    };
    for (const [name, restart] of Object.entries(restarts)) {
      it(`start again after ${name}`, () => {
        pico.assertEchoes([1]);
        restart();
        pico.assertEchoes([2, 3]);
      });
    }
  });

  describe("the serial line", () => {
    it("carries every length around the packet size", () => {
      for (const length of [1, 63, 64, 65, 127, 128, 129, 20000])
        pico.assertEchoes(pattern(length));
    });

    it("ends a transfer of full packets with an empty one", () => {
      const controller = pico.chip.rp2040.findPeripheral(USB_INTE);
      const lengths = [];
      const take = controller.in.bind(controller);
      controller.in = (...args) => {
        const packet = take(...args);
        lengths.push(packet.data.length);
        return packet;
      };
      pico.assertEchoes(pattern(64));
      pico.run(10 * MILLISECOND);
      assert.deepEqual(lengths, [64, 0]);
    });

    it("makes the host wait while the firmware is not reading", () => {
      const bytes = pattern(10000);
      pico.paused = true;
      pico.port.toBoard.push(...bytes);
      pico.run(SECOND);
      assert.equal(pico.port.toBoard.length, bytes.length - RECEIVE_RING_SIZE);
      pico.paused = false;
      assert.deepEqual(pico.collect(bytes.length), bytes);
    });

    it("loses nothing while the client is not reading", () => {
      const bytes = pattern(30000);
      pico.port.toBoard.push(...bytes);
      pico.run(SECOND);
      assert.ok(pico.port.toBoard.length > 0 && pico.idle);
      assert.deepEqual(pico.collect(bytes.length), bytes);
    });

    it("hangs up when DTR falls, and gives the next client nothing of the last one's", () => {
      pico.port.toBoard.push(...pattern(30000));
      pico.run(SECOND);
      pico.port.close();
      pico.port.open = true;
      pico.assertEchoes([1, 2, 3]);
      assert.equal(pico.hangups, 1);
    });

    it("starts no bulk IN packet in the last 200 us of a frame (erratum E15)", () => {
      const { usbCtrl } = pico.chip.rp2040;
      const phases = [];
      const notify = usbCtrl.DPRAMUpdated;
      usbCtrl.DPRAMUpdated = (offset, value) => {
        if (offset === DATA_IN_CONTROL && value & AVAILABLE) phases.push(pico.nanos % MILLISECOND);
        notify(offset, value);
      };
      for (let turn = 0; turn < 20; turn++) {
        pico.assertEchoes(pattern(1000));
        pico.run(turn * 17.13 * MILLISECOND);
      }
      assert.ok(phases.length > 300);
      assert.ok(Math.max(...phases) < 0.8 * MILLISECOND, `${Math.max(...phases)} ns`);
    });

    it("stops its frame interrupts when the line falls quiet", () => {
      const timesFrames = () => (pico.chip.rp2040.readUint32(USB_INTE) & (1 << 17)) !== 0;
      pico.assertEchoes([1]);
      assert.equal(timesFrames(), true);
      pico.run(200 * MILLISECOND);
      assert.equal(timesFrames(), false);
    });
  });
});
