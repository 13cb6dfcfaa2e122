import assert from "node:assert/strict";
import * as stub from "xs-gdbstub";
import { assertInOrder } from "../../support/assert-in-order.js";
import { runGdb } from "../../support/gdb.js";
import { RspClient } from "../../support/rsp-client.js";
import { registerBank, serveStub } from "./serve.js";

const COUNT = 300;
const FIRST = 0x1000;

/** Each thread's registers hold its id. `resumes` gathers the threads that each resume starts. */
async function serveThreads(...extensions) {
  const resumes = [];
  let started = [];
  const run = stub.multiThread({
    threadAt: (index) => (index < COUNT ? FIRST + index : 0),
    setAction: (thread, action) => void (action === "stay" || started.push(thread)),
    resume() {
      resumes.push(started);
      started = [];
      run.stopped(stub.Signal.USR1, resumes.at(-1)[0]);
    },
    interrupt() {},
  });
  const readRegister = (_index, value, thread) => value.setWord(thread);
  const target = { ...registerBank(stub.armv4t()), readRegister };
  return { resumes, ...(await serveStub({ target, run, extensions, packetSize: 512 })) };
}

const LOOK_AT_LAST = ["print $_inferior_thread_count", `thread ${COUNT}`, "print/x $r0"];

describe("more threads than a packet holds", () => {
  it("are listed in pages, and one can be resumed alone", async () => {
    const { target, packets, resumes } = await serveThreads();
    const output = await runGdb(
      [...LOOK_AT_LAST, "set scheduler-locking on", "continue", "disconnect"],
      { target },
    );
    assertInOrder(output, `= ${COUNT}\n`, "= 0x112b\n", `Thread ${COUNT} received signal SIGUSR1`);
    assert.deepEqual(resumes, [[0x112b]]);
    assert.ok(packets.filter((packet) => /^reply m1\w{3},/.test(packet)).length >= 3);
  });

  it("all have their names and extra information", async () => {
    const info = stub.threadInfo({
      name: (thread, output) => void output.text("worker ").decimal(thread),
      describe: (thread, output) => void output.text("slot ").decimal(thread - FIRST),
    });
    const { target } = await serveThreads(info);
    const output = await runGdb([...LOOK_AT_LAST, `info threads ${COUNT}`, "disconnect"], {
      target,
    });
    assertInOrder(output, `= ${COUNT}\n`, "= 0x112b\n", '"worker 4395" (slot 299)');

    // A line that loses an acknowledgement makes gdb ask for a part again.
    const client = await RspClient.connect(target);
    const read = (offset) => client.request(`qXfer:threads:read::${offset},c8`);
    const parts = [await read("0"), await read("c8"), await read("190")];
    assert.equal(await read("c8"), parts[1]);
    assert.equal(await read("fffff"), "l");
  });

  it("have extra information for a gdb that cannot read the list", async () => {
    const describe = (thread, output) => void output.text("slot ").decimal(thread - FIRST);
    const { target } = await serveThreads(stub.threadInfo({ name() {}, describe }));
    const commands = [
      "set remote threads-packet off",
      `target remote ${target}`,
      `info threads ${COUNT}`,
      "disconnect",
    ];
    assert.match(await runGdb(commands), /\(slot 299\)/);
  });

  it("all continue on vCont;c:0, while vCont;s:0 steps the selected one", async () => {
    const { target, resumes } = await serveThreads();
    const client = await RspClient.connect(target);
    await client.request("vCont;c:0");
    assert.equal(await client.request("Hg1005"), "OK");
    await client.request("vCont;s:0");
    assert.deepEqual([resumes[0].length, resumes[1]], [COUNT, [0x1005]]);
  });
});
