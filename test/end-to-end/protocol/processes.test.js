import assert from "node:assert/strict";
import { assertInOrder } from "../../support/assert-in-order.js";
import { bootOs, buildOsPrograms } from "./tiny-os.js";

const PARENT_EXIT = "(process 100) exited with code 011";

describe("processes on the tiny operating system", () => {
  let folder;
  let os;
  before(async () => (folder = await buildOsPrograms()));
  beforeEach(async () => (os = await bootOs(folder)));

  const stopsFor = (signal) => os.packets.filter((packet) => packet.startsWith(`reply T${signal}`));

  it("two inferiors have their own programs, memory and breakpoints", async () => {
    const output = await os.debug("show", [
      ...["break main", "run a b", "add-inferior", "inferior 2", ...os.choose("signals"), "run"],
      "info threads",
      "set var handled = 10",
      "handle SIGUSR1 nostop noprint",
      "continue",
      ...["inferior 1", "print argv[2]", "next", "kill", "info inferiors"],
    ]);
    assertInOrder(
      output,
      /1\.1 +Thread 100\.100 "show\.elf" +main \(argc=3/,
      /2\.1 +Thread 101\.101 "signals\.elf" +main \(\)/,
      "(process 101) exited with code 015",
      '"b"',
      "while (*envp)",
      "(process 100) killed",
    );
    assert.equal(os.screen.text, "a\nb\n");
    assert.deepEqual(os.kernel.threads, []);
  });

  it("a client without multiprocess gets plain thread ids, and no fork events", async () => {
    const settings = ["set remote multiprocess-feature-packet off"];
    const output = await os.debug(
      "family",
      ["break finish", "run", "info threads", "kill"],
      settings,
    );
    assertInOrder(
      output,
      "finish (status=1)",
      /\* 1 +Thread 100 "family\.elf".*\n[^\n]*\n?\[Inferior 1 .* killed/,
    );
    assert.deepEqual(
      os.packets.filter((packet) => /^reply .*(\bp6[45]\b|fork:)/.test(packet)),
      [],
    );
    assert.deepEqual(os.kernel.threads, []);
  });

  it("catch fork stops the parent, and the child runs free of its breakpoints", async () => {
    const output = await os.debug("family", [
      "break note_generation",
      "catch fork",
      "run",
      "continue",
      "continue",
    ]);
    assertInOrder(
      output,
      "Breakpoint 1,",
      "Catchpoint 2 (forked process 101)",
      "Detaching after fork",
      PARENT_EXIT,
    );
    assert.match(os.screen.text, /OS=tiny/);
  });

  it("follow-fork-mode child goes with the child, through exec", async () => {
    const output = await os.debug("family", [
      ...["set follow-fork-mode child", "break main", "catch exec", "run"],
      ...["continue", "continue", "continue"],
    ]);
    assertInOrder(
      output,
      "Attaching after Thread 100.100 fork to child Thread 101.101",
      `Catchpoint 2 (exec'd ${os.path("show")})`,
      /Breakpoint 1[.\d]*, main .*show\.c/,
      "(process 101) exited with code 01",
    );
  });

  it("detach-on-fork off keeps both, each with its own copy of memory", async () => {
    const output = await os.debug("family", [
      ...[
        "set detach-on-fork off",
        "set schedule-multiple on",
        "break note_generation",
        "run",
        "continue",
      ],
      ...[
        "set var generation = 50",
        "inferior 1",
        "print generation",
        "continue",
        "inferior 1",
        "continue",
      ],
    ]);
    assertInOrder(output, "Thread 2.1", "$1 = 1\n", "(process 101) exited", PARENT_EXIT);
  });

  it("catch vfork stops the parent, whose breakpoints return when the child lets go", async () => {
    const output = await os.debug("family", [
      "catch vfork",
      "break finish",
      "run vfork",
      "continue",
      "print generation",
    ]);
    assertInOrder(output, "Catchpoint 1 (vforked process 101)", "finish (status=1)", "$1 = 2\n");
  });

  it("a vfork child meets its parent's breakpoints, and can step past them", async () => {
    const output = await os.debug("family", [
      ...[
        "set follow-fork-mode child",
        "set detach-on-fork off",
        "break note_generation",
        "break finish",
      ],
      ...["run vfork", "continue", "continue", "inferior 1", "continue"],
    ]);
    assertInOrder(
      output,
      /Thread 2\.1 .* Breakpoint 1/,
      "(process 101) exited",
      "finish (status=1)",
    );
  });

  it("catch syscall stops on the way into and out of the chosen call only", async () => {
    const look = "print directory[0]";
    const output = await os.debug("show", [
      "catch syscall getcwd",
      "run",
      look,
      "continue",
      look,
      "continue",
    ]);
    assertInOrder(
      output,
      "(call to syscall getcwd)",
      "= 0 '",
      "(returned from syscall getcwd)",
      "= 47 '/'",
      "exited",
    );
    assert.equal(os.packets.filter((packet) => packet.includes("syscall_")).length, 2);
  });

  it("catch syscall with no name stops at any call, until it is deleted", async () => {
    const output = await os.debug("show", ["catch syscall", "run", "delete", "continue"]);
    assertInOrder(output, "(call to syscall write)", "exited with code 01");
    assert.equal(os.packets.filter((packet) => packet.includes("syscall_")).length, 1);
  });

  it("a signal stops the program, and is then delivered or dropped as the user says", async () => {
    const output = await os.debug("signals", ["run", "signal 0", "continue", "continue"]);
    assert.equal(output.match(/received signal SIGUSR1/g).length, 3);
    assert.match(output, /exited with code 02/);
  });

  it("a passed signal reaches its handler without a stop", async () => {
    const output = await os.debug("signals", ["handle SIGUSR1 nostop noprint pass", "run"]);
    assert.match(output, /exited with code 03/);
    assert.deepEqual(stopsFor("1e"), []);
  });

  it("a signal with no handler ends the process, be it the user's or a fault", async () => {
    const output = await os.debug("signals", [
      "tbreak main",
      "run",
      "signal SIGUSR2",
      "tbreak main",
      "run",
      "jump *0x7000000",
      "continue",
    ]);
    assertInOrder(
      output,
      "terminated with signal SIGUSR2",
      "received signal SIGSEGV",
      "terminated with signal SIGSEGV",
    );
  });

  it("a pending breakpoint takes hold in an SVR4 library", async () => {
    const output = await os.debug("plugin", [
      "set breakpoint pending on",
      "break triple",
      "run",
      "info sharedlibrary",
      "backtrace",
      "finish",
      "print calls",
    ]);
    assertInOrder(
      output,
      "triple (value=2)",
      /Yes +.*triple\.elf/,
      /#1 .* main/,
      "Value returned is $1 = 6",
      "$2 = 1",
    );
    assert.doesNotMatch(output, /warning/);
  });
});
