// Runs `xs-gdbstub/moddable` for a Pico, with stand-ins for the SDK's modules and for the C.
import assert from "node:assert/strict";
import { join } from "node:path";
import { runInNewContext } from "node:vm";
import { CheckedPacket } from "../../../../src/wire/packet.ts";
import { bundle } from "../../../../tools/firmware/bundle.ts";
import { projectRoot } from "../../../support/process.js";
import { resolveManifest } from "../sdk-manifest.js";

const sdkModules = {
  name: "sdk-modules",
  setup(bundler) {
    const namespace = "sdk";
    bundler.onResolve({ filter: /^(timer|mc\/config|embedded:io\/serial)$/ }, ({ path }) => ({
      path,
      namespace,
    }));
    bundler.onLoad({ filter: /./, namespace }, ({ path }) => ({
      contents: `export default modules["${path}"];`,
    }));
  },
};

describe("xs-gdbstub/moddable on a Pico", () => {
  let script;
  before(async () => {
    const entry = join(projectRoot, "hal/moddable/entries/moddable-pico.ts");
    script = await bundle(entry, { format: "iife", globalName: "api", plugins: [sdkModules] });
  });

  function start({ gdb, isDebugBuild = false } = {}) {
    const board = { claims: [], traced: "", fromUsb: Buffer.alloc(0), toUsb: "", timers: [] };
    const natives = {
      xs_gdb_pico_install_program: () => true,
      xs_gdb_pico_uart_claim(transmit, receive, baud) {
        board.claims.push(`UART ${transmit} ${receive} ${baud}`);
        return 0;
      },
      xs_gdb_pico_usb_claim() {
        if (!isDebugBuild) board.claims.push("USB");
        return !isDebugBuild;
      },
      xs_gdb_pico_usb_dtr_changes: () => 1,
      xs_gdb_pico_usb_has_input: () => board.fromUsb.length > 0,
      xs_gdb_pico_usb_read(into, start, end) {
        const count = board.fromUsb.copy(into, start, 0, end - start);
        board.fromUsb = board.fromUsb.subarray(count);
        return count;
      },
      xs_gdb_pico_usb_write(from, start, end) {
        board.toUsb += Buffer.from(from.subarray(start, end)).toString("latin1");
        return end - start;
      },
    };
    const { config } = resolveManifest("pico");
    const modules = {
      "mc/config": { ...config, gdb: { baud: 115200, ...config.gdb, ...gdb } },
      timer: { repeat: (callback) => board.timers.push(callback), schedule() {} },
      // Its interrupt handler harms the app's port if the stub has the other.
      "embedded:io/serial": function () {
        assert.fail("The stub must not use the SDK's serial driver");
      },
    };
    const native = (name) => natives[name] ?? (() => 0);
    const trace = (text) => (board.traced += text);
    board.api = runInNewContext(`${script}; api`, { modules, native, trace });
    return board;
  }

  /** Sends a `monitor` command over USB, and returns what it printed. */
  function monitor(board, command) {
    const packet = CheckedPacket.fromData(
      "packet",
      `qRcmd,${Buffer.from(command).toString("hex")}`,
    );
    board.toUsb = "";
    for (const bytes of [packet.encode(), "+", "+"]) {
      board.fromUsb = Buffer.from(bytes);
      for (const timer of board.timers) timer();
    }
    assert.match(board.toUsb, /\$OK#9a$/);
    return Buffer.from(/\$O([0-9a-f]+)#/.exec(board.toUsb)[1], "hex").toString();
  }

  const commands = [{ name: "parse", run: () => JSON.parse("{") }];

  it("takes USB and UART0 by default, and outlives a command that throws", () => {
    const board = start();
    board.api.debugBoard({ commands });
    assert.deepEqual([board.claims, board.traced], [["USB", "UART 0 1 115200"], ""]);
    assert.match(monitor(board, "parse"), /^Uncaught SyntaxError/);
    assert.match(monitor(board, "parse"), /^Uncaught SyntaxError/);
  });

  it("leaves the UARTs alone when it is given openUsb()", () => {
    const board = start();
    board.api.debugBoard({ uart: board.api.openUsb(), commands });
    assert.deepEqual(board.claims, ["USB"]);
    assert.match(monitor(board, "parse"), /^Uncaught SyntaxError/);
  });

  it("leaves USB to xsbug in a debug build", () => {
    const board = start({ isDebugBuild: true });
    assert.throws(() => board.api.openUsb(), /gives USB to xsbug/);
    board.api.debugBoard();
    assert.deepEqual(board.claims, ["UART 0 1 115200"]);
  });

  it("takes any two pins of one UART, and no others", () => {
    const { api, claims } = start();
    api.openSerial({ transmit: 12 });
    api.openSerial({ transmit: 8, receive: 21, baud: 9600 });
    assert.throws(
      () => api.openSerial({ transmit: 4 }),
      /\(transmit 4, receive 1, .*on pin 4 receives on one of the pins 5, 9, 21, 25\. /,
    );
    assert.throws(() => api.openSerial({ receive: 5 }), /pin 0 receives on one of the pins 1, 13/);
    assert.throws(
      () => api.openSerial({ transmit: 1, receive: 0 }),
      /transmits on one of the pins/,
    );
    assert.deepEqual(claims, ["UART 12 1 115200", "UART 8 21 9600"]);
  });

  it("warns of the manifest's wrong pins as it is preloaded", () => {
    const { api, traced } = start({ gdb: { transmit: 4 } });
    assert.match(traced, /^warning: config\.gdb .*pin 4 receives on one of the pins 5, /);
    assert.throws(() => api.debugBoard(), /pin 4 receives/);
  });
});
