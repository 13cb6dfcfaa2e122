import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import * as fs from "node:fs";
import { join } from "node:path";
import { setImmediate, setTimeout } from "node:timers/promises";
import { openPty, openSerial, openTcp, openUnixSocket } from "xs-gdbstub/node";
import { tempFolder } from "../../support/cleanup.js";
import { runGdb, startGdb } from "../../support/gdb.js";
import { Child } from "../../support/process.js";
import { connectSocket, frame, RspClient } from "../../support/rsp-client.js";
import { MEMORY_SIZE, opened, serveMemory, watchHangups } from "./memory-stub.js";

const FIRST_WORD = /0x0:\s+0x150e0700/;

/** Two serial ports with a cable between them. Stopping the child unplugs both. */
async function nullModem(folder) {
  const ends = ["stub", "gdb"].map((name) => join(folder, name));
  const cable = new Child("socat", ["-d", "-d", ...ends.map((end) => `pty,rawer,link=${end}`)]);
  await cable.waitFor(/starting data transfer/);
  return { cable, ends };
}

const LINES = {
  TCP: async () => ({ line: await opened(openTcp(0)), reliable: true }),
  "a Unix socket": async () => ({
    line: await opened(openUnixSocket(join(tempFolder(), "gdb"))),
    reliable: true,
  }),
  "a pty": async () => ({ line: await opened(openPty()), reliable: false }),
  "a serial port": async () => {
    const { ends } = await nullModem(tempFolder());
    return { line: await opened(openSerial(ends[0], 921600)), target: ends[1], reliable: false };
  },
};

describe("lines", () => {
  for (const [name, open] of Object.entries(LINES)) {
    it(`carries every byte value both ways over ${name}, for one gdb after another`, async () => {
      const { line, target = line.address, reliable } = await open();
      const memory = serveMemory(line);
      const cwd = tempFolder();
      const data = randomBytes(MEMORY_SIZE);
      fs.writeFileSync(join(cwd, "in"), data);
      await runGdb(["restore in binary 0"], { target, cwd });
      assert.ok(memory.equals(data));
      const commands = [`dump memory out 0 ${MEMORY_SIZE}`, "show remote noack-packet"];
      const output = await runGdb(commands, { target, cwd });
      assert.ok(fs.readFileSync(join(cwd, "out")).equals(data));
      assert.match(output, reliable ? /currently enabled/ : /currently disabled/);
    });
  }

  describe("TCP", () => {
    it("stays on loopback", async () => {
      assert.match((await opened(openTcp(0))).address, /^127\.0\.0\.1:\d+$/);
    });

    it("turns other clients away without disturbing the first", async () => {
      const line = await opened(openTcp(0));
      const memory = serveMemory(line);
      const first = await RspClient.connect(line.address);
      await first.startNoAckMode();
      first.write("$m0,");
      const others = await Promise.all([1, 2, 3].map(() => RspClient.connect(line.address)));
      others.forEach((other) => other.send("M0,1:ff"));
      await Promise.all(others.map((other) => other.closed));
      assert.deepEqual(
        others.map((other) => other.received),
        ["", "", ""],
      );
      first.write("4#fd");
      assert.equal(await first.receive(), "00070e15");
      assert.equal(memory[0], 0);
    });

    it("takes a client that comes right after the last, with acks on again", async () => {
      const line = await opened(openTcp(0));
      serveMemory(line);
      for (let round = 0; round < 200; round++) {
        const client = await RspClient.connect(line.address);
        await client.startNoAckMode();
        assert.match(client.received, /^\+\$OK/);
        client.write("$m0");
        if (round % 2) client.stream.resetAndDestroy();
        else client.stream.destroy();
      }
    });

    it("sends the ack and the reply together", async () => {
      const line = await opened(openTcp(0));
      serveMemory(line);
      const socket = await connectSocket(line.address);
      socket.write(frame("m0,4"));
      assert.equal(String((await once(socket, "data"))[0]), `+${frame("00070e15")}`);
    });

    it("holds back a client that stops reading, and loses nothing", async () => {
      const line = await opened(openTcp(0));
      let written = 0;
      const write = line.write.bind(line);
      line.write = (...range) => {
        const count = write(...range);
        written += count;
        return count;
      };
      serveMemory(line);
      const client = await RspClient.connect(line.address);
      await client.startNoAckMode();
      const replySize = frame(await client.request("m0,800")).length;
      const socket = client.stream.removeAllListeners("data").pause();
      const requests = 12_000;
      socket.write(frame("m0,800").repeat(requests));
      for (let before; written !== before; await setTimeout(200)) before = written;
      // The kernel's own buffers hold a few megabytes.
      assert.ok(written < (requests * replySize) / 2, `${written} bytes were taken`);
      let received = 0;
      for await (const bytes of socket)
        if ((received += bytes.length) >= requests * replySize) break;
      assert.equal(received, requests * replySize);
    });
  });

  describe("a Unix socket", () => {
    it("takes the place of one that a killed server left, and is removed on close", async () => {
      const path = join(tempFolder(), "gdb");
      const killed = new Child("socat", ["-d", "-d", `unix-listen:${path}`, "-"]);
      await killed.waitFor(/listening on/);
      await killed.stop("SIGKILL");
      const line = await opened(openUnixSocket(path));
      serveMemory(line);
      assert.match(await runGdb(["x/x 0"], { target: path }), FIRST_WORD);
      await assert.rejects(openUnixSocket(path), /it is in use/);
      await line.close();
      assert.ok(!fs.existsSync(path));
    });
  });

  describe("a pty", () => {
    const openDevice = ({ address }) =>
      fs.openSync(address, fs.constants.O_RDWR | fs.constants.O_NOCTTY | fs.constants.O_NONBLOCK);

    it("sees each of many clients leave, and leaks no descriptor", async () => {
      const line = await opened(openPty());
      const hangup = watchHangups(line);
      serveMemory(line);
      const descriptors = fs.readdirSync("/proc/self/fd").length;
      for (let round = 0; round < 300; round++) {
        const device = openDevice(line);
        assert.throws(() => fs.readSync(device, Buffer.alloc(1)), /EAGAIN/, "stale bytes");
        fs.writeSync(device, `${frame("m0,4")}$m0`);
        fs.closeSync(device);
        await hangup();
      }
      assert.ok(fs.readdirSync("/proc/self/fd").length <= descriptors);
      assert.match(await runGdb(["x/x 0"], { target: line.address }), FIRST_WORD);
    });

    it("recovers from a client that floods it, reads nothing and leaves", async () => {
      const line = await opened(openPty());
      const hangup = watchHangups(line);
      serveMemory(line);
      const device = openDevice(line);
      const flood = Buffer.from(`${frame("m0,200")}+`.repeat(100));
      let taken = 0;
      for (let refusals = 0; refusals < 1000 && taken < 1e7; await setImmediate()) {
        try {
          taken += fs.writeSync(device, flood);
          refusals = 0;
        } catch {
          refusals++;
        }
      }
      assert.ok(taken < 1e6, `${taken} bytes were taken`);
      fs.closeSync(device);
      await hangup();
      assert.match(await runGdb(["x/x 0"], { target: line.address }), FIRST_WORD);
    });

    it("reports each silent second", async () => {
      const line = await opened(openPty());
      const start = performance.now();
      let count = 0;
      await new Promise((resolve) => line.listen({ onQuiet: () => ++count === 2 && resolve() }));
      assert.ok(performance.now() - start > 1900);
    });

    it("replaces a stale link, spares any other file, and removes its link", async () => {
      const [link, file] = ["link", "file"].map((name) => join(tempFolder(), name));
      fs.symlinkSync("/dev/pts/99999", link);
      const line = await opened(openPty(link));
      serveMemory(line);
      assert.match(await runGdb(["x/x 0"], { target: link }), FIRST_WORD);
      await line.close();
      assert.equal(fs.lstatSync(link, { throwIfNoEntry: false }), undefined);
      fs.writeFileSync(file, "precious");
      await assert.rejects(openPty(file), /a file has that name/);
      assert.equal(fs.readFileSync(file, "utf8"), "precious");
    });
  });

  describe("a serial port", () => {
    it("hangs up when it is unplugged, and serves again when it is back", async () => {
      const folder = tempFolder();
      const { cable, ends } = await nullModem(folder);
      const line = await opened(openSerial(ends[0]));
      const hangup = watchHangups(line);
      serveMemory(line);
      const gdb = await startGdb({ target: ends[1] });
      await gdb.command("set *(int *) 4 = 42");
      await Promise.all([hangup(), cable.stop()]);
      await nullModem(folder);
      assert.match(await runGdb(["x/d 4"], { target: ends[1] }), /0x4:\s+42/);
    });

    it("is refused while another program has it", async () => {
      const { ends } = await nullModem(tempFolder());
      await opened(openSerial(ends[0]));
      await assert.rejects(openSerial(ends[0]), /it is in use/);
    });
  });
});
