import assert from "node:assert/strict";
import { assertInOrder } from "../../support/assert-in-order.js";
import { bootOs, buildOsPrograms } from "./tiny-os.js";

const NON_STOP = ["set non-stop on"];

describe("threads on the tiny operating system", () => {
  let folder;
  let os;
  before(async () => (folder = await buildOsPrograms()));
  beforeEach(async () => (os = await bootOs(folder)));

  it("all-stop mode ignores vCont;t, and gdb hears when the only resumed thread exits", async () => {
    const output = await os.debug("workers", [
      ...[
        "tbreak work if worker == 1",
        "run",
        "maint packet vCont;t",
        "set scheduler-locking on",
        "set var quit = {1, 1}",
        "continue",
      ],
      ...["thread 1", "set scheduler-locking off", "continue"],
    ]);
    assertInOrder(
      output,
      "work (worker=1)",
      'received: "OK"',
      "No unwaited-for children left",
      "exited normally",
    );
  });

  it("all-stop works on top of non-stop, where gdb stops the threads itself", async () => {
    const output = await os.debug(
      "workers",
      [
        "break work if worker == 1",
        "run",
        "step",
        "info threads",
        "set var quit = {1, 1}",
        "continue",
      ],
      ["maint set target-non-stop on"],
    );
    assertInOrder(output, "work (worker=1)", "count (worker=1)", "exited normally");
    assert.doesNotMatch(output, /running/);
    assert.ok(os.packets.some((packet) => packet.startsWith("request vCont;t")));
    assert.ok(os.packets.includes("request QThreadEvents:1"));
  });

  it("thread events tell gdb of each creation and exit as it happens", async () => {
    // gdb 13 wants the events only while it stops all threads, which is too short to aim at.
    const gdb = await os.open("workers", NON_STOP);
    for (const command of [
      "tbreak main",
      "run",
      "maint packet QThreadEvents:1",
      "set var quit = {1, 1}",
    ])
      await gdb.command(command);
    assertInOrder(
      await gdb.command("continue"),
      "New Thread 100.101",
      "New Thread 100.102",
      "exited normally",
    );
    const stops = os.packets.filter((packet) =>
      /^(notification Stop:|reply )(T.*create:|w)/.test(packet),
    );
    assertInOrder(
      stops.join("\n"),
      /thread:p64\.65.*create:/,
      /thread:p64\.66.*create:/,
      "w01;p64.66",
    );
  });

  it("non-stop: one process is stopped while another runs, and can be read", async () => {
    const gdb = await os.open("workers", NON_STOP);
    await gdb.command("run &");
    for (const command of ["add-inferior", "inferior 2", ...os.choose("show"), "break show.c:main"])
      await gdb.command(command);
    await gdb.command("run a");
    assertInOrder(
      await gdb.command("info threads"),
      /1\.1 .*\(running\)/,
      /1\.3 .*\(running\)/,
      /2\.1 .* main \(argc=2/,
    );

    await gdb.command("thread 1.2");
    const count = async () => Number(/= (\d+)/.exec(await gdb.command("print counts[0]"))[1]);
    assert.ok((await count()) < (await count()));

    gdb.send("interrupt");
    await gdb.waitFor(/Thread 1\.2 "workers\.elf" stopped/);
    await gdb.command("thread 1.2");
    assert.equal(await count(), await count());

    await gdb.command("thread 2.1");
    await gdb.command("set var argc = 1");
    gdb.send("continue");
    await gdb.waitFor(/Inferior 2 \(process 103\) exited with code 01/);
    gdb.send("detach inferiors 1");
    await gdb.waitFor(/process 100\) detached/);
    assert.deepEqual(
      os.kernel.threads.map(({ state }) => state),
      ["continue", "continue", "continue"],
    );
  });

  it("non-stop: a forked child waits for gdb, and then runs by itself", async () => {
    const gdb = await os.open("family", [...NON_STOP, "set detach-on-fork off"]);
    for (const command of ["break note_generation", "run"]) await gdb.command(command);
    gdb.send("continue &");
    await gdb.waitFor(/Thread 2\.1 "family\.elf" hit Breakpoint 1/);
    gdb.send("thread apply 2.1 continue &");
    await gdb.waitFor(
      /executing new program[^]*process 101\) exited[^]*process 100\) exited with code 011/,
    );
  });

  it("non-stop: attach stops every thread, and Ctrl-C stops a running one", async () => {
    os.start("workers");
    const gdb = await os.open("workers", NON_STOP);
    gdb.send("attach 100");
    await gdb.waitFor(/(?:Thread \d "workers\.elf" stopped[^]*){2}/);
    gdb.send("info threads");
    gdb.send("echo listed\\n");
    const threads = (await gdb.waitFor(/listed\n\(gdb\) /)).before;
    assert.equal(threads.match(/\d +Thread 100\.10\d .*workers\.c/g).length, 3, threads);

    await gdb.command("set debug remote 1");
    gdb.send("continue -a");
    await gdb.waitFor(/vCont;c[^]*?received: OK/);
    assert.match(await gdb.interrupt(), /received signal SIGINT/);
    assert.ok(os.packets.includes("request vCtrlC"));
    assert.equal(os.kernel.threads.filter(({ state }) => state === "halted").length, 1);
  });
});
