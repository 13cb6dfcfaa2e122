import assert from "node:assert/strict";
import { join } from "node:path";
import { buildFirmware } from "../../../tools/firmware/firmware.ts";
import { SECOND } from "../../support/pico.js";
import { exchange, hex, request } from "../../support/pico-client.js";
import { frame } from "../../support/rsp-client.js";
import { bootPico, BUILD_TIMEOUT, EXAMPLES } from "../../support/firmware-images.js";

// adds r0, #1; str r0, [r1]; b .-4; then udf; and bkpt 0xab, twice.
const PROGRAM = "01300860fce700deabbeabbe";

/** Requests of every kind that the board serves, failures included, with what each must answer. */
const ROUND = [
  ["qSupported:swbreak+;hwbreak+;error-message+", /PacketSize/],
  [`qRcmd,${hex("reset")}`, /^OK$/],
  ["?", /^T05/],
  ["qXfer:features:read:target.xml:0,80", /^m<\?xml/],
  ["qXfer:memory-map:read::0,80", /^m<\?xml/],
  [`M20000000,c:${PROGRAM}`, /^OK$/],
  ["X20001000,4:a#\0\0", /^OK$/],
  ["m20001000,4", /^61230000$/],
  ["x20001000,2", /^ba#$/],
  ["m40050010,4", /^\w{8}$/],
  ["m70000000,4", /^E/],
  ["M20012000,1:00", /^E/],
  ["P1=00100020", /^OK$/],
  ["p1", /^00100020$/],
  ["vCont;s:1", /^T05.*0f:02000020/],
  ["vCont;r20000002,20000006:1", /^T05.*0f:00000020/],
  ["Z0,20000002,2;X7,2600002203132", /^E/],
  ["Z0,20000002,2;X7,26000022031327", /^OK$/],
  ["c", /swbreak/],
  ["z0,20000002,2", /^OK$/],
  ["Z1,10000100,2", /^E/],
  ["Z2,20001000,4", /^OK$/],
  ["c", /watch:20001000/],
  ["z2,20001000,4", /^OK$/],
  ["c20000006", /cannot run.*\nT04/],
  ["P0=04000000", /^OK$/],
  ["s20000008", /^.T05/],
  ["P0=18000000", /^OK$/],
  ["c", /^W01$/],
  ["?", /^[TW]/],
  ["!", /^OK$/],
  ["vRun;;61", /^T05/],
  [`qRcmd,${hex("watchdog on")}`, /OK$/],
  ["md0000100,8", /^0100000002000000$/],
  ["qCRC:20000000,40", /^C\w{8}$/],
  ["qSearch:memory:20000000;40;\xfc\xe7", /^1,20000004$/],
  ["qSymbol::", /^qSymbol:\w+$/],
  ["qSymbol:1234:78", /^OK$/],
  ["qTStatus", /does not match.*\nT0$/],
  ["qHostInfo", /^triple/],
  ["qNoSuchPacket", /^$/],
  ["mxyz", /^E/],
].map(([data, reply]) => [frame(data), reply]);
ROUND.push(["$m20000000,4#00", /^-$/]);

describe("a Pico's firmware, in simulated time", () => {
  let plain, blink;
  before(async function () {
    this.timeout(BUILD_TIMEOUT);
    plain = await buildFirmware({ board: "pico" });
    blink = await buildFirmware({ board: "pico", app: join(EXAMPLES, "blink.ts") });
  });

  it("does not move its heap, whatever the request", () => {
    const pico = bootPico(plain.image, "usb");
    const heap = () => request(pico, `qRcmd,${hex("heap")}`);
    const first = heap();
    assert.match(first, /XS heap: \d+ slots/);
    // The figures are exact, so one round shows any allocation. Ten wrap each ring and buffer.
    for (let round = 0; round < 10; round++) {
      for (const [bytes, reply] of ROUND) assert.match(exchange(pico, bytes), reply, bytes);
      assert.equal(heap(), first);
    }
  });

  it("shows in those figures what an app allocates", () => {
    const pico = bootPico(blink.image, "usb");
    const before = request(pico, `qRcmd,${hex("log")}`) && request(pico, `qRcmd,${hex("heap")}`);
    assert.equal(request(pico, `qRcmd,${hex("led on")}`), "LED: on\nOK");
    assert.notEqual(request(pico, `qRcmd,${hex("heap")}`), before);
  });

  it("goes to the line that brings a good packet, and not to one that brings noise", () => {
    const pico = bootPico(plain.image, "usb");
    const cable = pico.board.uartPort;
    const uart = {
      port: cable,
      cable: pico.chip.uart,
      run: (...args) => (uart.cable.poll(), pico.run(...args)),
    };

    assert.equal(request(pico, "Z0,20000002,2"), "OK");
    cable.open = true;
    cable.toBoard.push(...Buffer.from("\x03$k#00$$D#4x+$half"));
    uart.run(SECOND / 10);
    assert.match(request(pico, "c"), /^T05/, "the breakpoint is still set");
    assert.deepEqual(cable.fromBoard, []);

    assert.doesNotMatch(request(uart, "qSupported"), /QStartNoAckMode/);
    assert.match(request(pico, "qSupported"), /QStartNoAckMode/);
  });

  it("blinks with no debugger, and puts nothing on the line", () => {
    const pico = bootPico(blink.image, "uart");
    const changes = [];
    pico.chip.rp2040.gpio[25].addListener(() => changes.push(pico.nanos));
    pico.run(2.2 * SECOND);
    const gaps = changes.slice(1).map((time, index) => Math.round((time - changes[index]) / 1e7));
    assert.deepEqual(gaps, [50, 50, 50]);
    assert.deepEqual(pico.port.fromBoard, []);
  });
});
