import assert from "node:assert/strict";
import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { runGdb, startGdb } from "../../support/gdb.js";
import { runLldb } from "../../support/lldb.js";
import { frame, RspClient } from "../../support/rsp-client.js";
import { randomBytes, seededRandom } from "./faults.js";
import * as subjects from "./subjects.js";
import { layWire } from "./wire.js";

const SUSPENDED_MS = 3000;
/** gdb reads `+` and `-` as acks. A `%` or `$` would make it give up whatever the stub does. */
const BOOT_TEXT = "\0\xff\r\nboot v2.1-rc3 +debug [ok]\r\n# ";

/** Lets a real gdb get `count` more bytes to the stub, and kills it there. */
async function killGdbAfter(count, { wire, options }, command) {
  const gdb = await startGdb(options);
  await new Promise((cut) => {
    wire.toStub.faults = { harm: () => (count-- > 0 ? undefined : (cut(), { bytes: [] })) };
    gdb.send(command);
  });
  await gdb.kill();
  wire.toStub.faults = undefined;
}

/** Sends bytes just ahead of the next client's own. */
function beforeNextClient({ wire }, toStub, toClient = "") {
  wire.once("client", () => {
    wire.toStub.deliver(Buffer.from(toStub, "latin1"));
    wire.toClient.deliver(Buffer.from(toClient, "latin1"));
  });
}

const MISHAPS = {
  "a kill in mid-packet": (bench) =>
    killGdbAfter(1 + Math.floor(bench.random() * 12), bench, "x/x &ballast"),

  // It loads what is there already, so any harm is the stub's doing.
  "a kill in mid-load": (bench) =>
    killGdbAfter(500 + Math.floor(bench.random() * 4000), bench, "load"),

  "boot noise": (bench) => {
    const noise = randomBytes(bench.random, 200);
    if (bench.client === "gdb")
      beforeNextClient(bench, [...Buffer.from("$?#00"), ...noise], BOOT_TEXT);
    // LLDB never sends a packet twice, so it cannot get past a stray `-`, or noise that earns one.
    else
      beforeNextClient(
        bench,
        noise.filter((byte) => byte !== "#".charCodeAt(0)),
      );
  },

  "half a packet": (bench) => {
    const packet = frame("M20000000,4:ffffffff");
    beforeNextClient(bench, packet.slice(0, -1 - Math.floor(bench.random() * 5)));
  },

  "a kill with the target running and a breakpoint set": async ({ options }) => {
    const gdb = await startGdb(options);
    await gdb.command("break *_start");
    await gdb.command("set breakpoint condition-evaluation target");
    await gdb.command("break tick if ticks == 0");
    await gdb.resume();
    await gdb.kill();
  },

  "a kill with breakpoints inserted": async ({ options }) => {
    const gdb = await startGdb(options);
    for (const command of ["set breakpoint always-inserted on", "break tick", "watch ticks"]) {
      await gdb.command(command);
    }
    await gdb.kill();
  },

  "a stub that was suspended for 3 s": ({ server, wire }) => {
    server.killGroup("SIGSTOP");
    void once(wire, "client")
      .then(() => setTimeout(SUSPENDED_MS))
      .then(() => server.killGroup("SIGCONT"));
  },
};

/**
 * Each client runs twice around the loop, which a breakpoint left in `tick` would cut short, and
 * returns the counts that it saw.
 */
const CLIENTS = {
  async gdb(options) {
    const around = ["continue", "print ticks"];
    const output = await runGdb(
      ["break tock", ...around, ...around, "delete", "compare-sections", "disconnect"],
      options,
    );
    assert.equal(output.match(/^Breakpoint 1, tock|: matched/gm)?.length, 4, output);
    return [...output.matchAll(/^\$\d = (\d+)/gm)];
  },
  async LLDB(options) {
    const around = ["continue", "target variable ticks"];
    const output = await runLldb(
      ["breakpoint set -n tock", ...around, ...around, "detach"],
      options,
    );
    assert.equal(output.match(/stop reason = breakpoint 1/g)?.length, 2, output);
    return [...output.matchAll(/ticks = (\d+)/g)];
  },
};

/** Every mishap before each client, and then only the quick ones, until there are `count`. */
function plan(count) {
  const pairs = Object.keys(MISHAPS).flatMap((mishap) =>
    Object.keys(CLIENTS).map((client) => [mishap, client]),
  );
  const quick = pairs.filter(([mishap]) => !mishap.includes("suspended"));
  return Array.from({ length: count }, (_, at) => pairs[at] ?? quick[at % quick.length]);
}

async function attachAgainAndAgain(subject, count) {
  const program = await subject.build();
  const server = await subject.start();
  const wire = await layWire(server.target, subject);
  const options = { program, target: wire.target };
  await runGdb(["load", "set var ticks = 1", "tbreak tock", "continue", "disconnect"], options);
  const random = seededRandom(count);
  let ticks = 1;
  for (const [round, [mishap, client]] of plan(count).entries()) {
    try {
      await MISHAPS[mishap]({ server, wire, options, random, client });
      const [first, second] = (await CLIENTS[client](options)).map(([, value]) => Number(value));
      assert.ok(first >= ticks, "the program has kept its state");
      assert.equal(second, first + 1);
      ticks = second;
    } catch (cause) {
      throw new Error(`Attach ${round + 1}, by ${client} after ${mishap}: ${cause.message}`, {
        cause,
      });
    }
  }
}

describe("attaching after a mishap", function () {
  this.timeout(2 * subjects.BUILD_TIMEOUT);
  const { SIMULATOR_SERIAL, SIMULATOR_TCP, PICO_UART, PICO_USB } = subjects;
  const pairs = Object.keys(MISHAPS).length * Object.keys(CLIENTS).length;
  const countFor = (subject) =>
    Number(process.env.ATTACHES) || (subject === SIMULATOR_SERIAL ? 100 : pairs);

  // Two at a time, because much of the time goes on waiting.
  for (const pair of [
    [SIMULATOR_SERIAL, PICO_USB],
    [SIMULATOR_TCP, PICO_UART],
  ]) {
    const runs = pair.map((subject) => `${countFor(subject)} times in a row on ${subject.name}`);
    it(`works ${runs.join(", and ")}`, () =>
      subjects.together(pair.map((subject) => attachAgainAndAgain(subject, countFor(subject)))));
  }

  it("works after each byte of a session, on a line that never tells that a client has left", async () => {
    const program = await SIMULATOR_SERIAL.build();
    const wire = await layWire((await SIMULATOR_SERIAL.start()).target);
    const start = ["load", "break *tick", "break *tock", "continue", "delete", "disconnect"];
    const output = await runGdb(start, { program, target: wire.target });
    const [tick, tock] = [...output.matchAll(/Breakpoint \d at 0x(\w+)/g)].map(([, at]) => at);
    const requests = ["?", `Z0,${tick},4`, "X2000e000,8:a#$}*\x03\0+", "m2000e000,8", "vCont;s:1"];
    const session = `${requests.map((request) => `${frame(request)}+`).join("")}${frame("vCont;c")}`;
    const client = await RspClient.connect(wire.target);

    for (let cut = 1; cut <= session.length; cut++) {
      client.write(`${session.slice(0, cut)}+${frame(`qSupported:cut${cut}+`)}`);
      await client.waitFor(/\$PacketSize=[^#]*#../);
      client.write("+");
      assert.match(await client.request("?"), /^T0[25]/, `after byte ${cut}`);
      // From anywhere in the loop, a breakpoint left in `tick` would be hit on one of two passes.
      for (let pass = 0; pass < 2; pass++) {
        await client.request("vCont;s:1");
        await client.request(`Z0,${tock},4`);
        const [, pc] = /;0f:(\w+);/.exec(await client.request("vCont;c"));
        assert.equal(Buffer.from(pc, "hex").reverse().toString("hex"), tock, `after byte ${cut}`);
        await client.request(`z0,${tock},4`);
      }
    }
  });
});
