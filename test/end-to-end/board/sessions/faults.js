import assert from "node:assert/strict";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { failing } from "../../../support/gdb.js";

const RUNTIME_RAM = "0x20012000";

/** The function to run, the address that it uses, and what must be reported. */
const FAULTS = [
  ["read_address", "0x70000000", /Invalid read from 0x70000000/, "SIGSEGV"],
  ["write_address", RUNTIME_RAM, /Invalid write to 0x20012000/, "SIGSEGV"],
  ["read_address", "0x20008001", /Unaligned read from 0x20008001/, "SIGBUS"],
  ["call_address", "0", /no code at 0x00000000/, "SIGSEGV"],
  ["call_address", "(int)add & ~1", /lacked the Thumb bit/, "SIGILL"],
  ["undefined", "0", /cannot run on ARMv6-M/, "SIGILL"],
  ["raise_irq", "0", /no handler for exception 46 \(IRQ 30\)/, "SIGILL"],
];

const RESTART = ["monitor reset", "maintenance flush register-cache", "tbreak main", "continue"];

export function faultTests(board) {
  it("stops at each kind of fault with its signal and a backtrace", async () => {
    const output = await board.debug(
      "compute",
      ...FAULTS.flatMap(([scenario, address]) => [
        ...[board.choose(scenario), `set var address = ${address}`],
        ...["continue", "backtrace", ...RESTART],
      ]),
    );
    assertInOrder(
      output,
      ...FAULTS.flatMap(([scenario, , message, signal]) => [
        message,
        new RegExp(`^.*\n\nProgram received signal ${signal}`),
        new RegExp(`^.*\n.*\n(?:\\d.*\n)?(?:#0.*\n)?#\\d .*${scenario} \\(\\).*\n#\\d .* main `),
      ]),
    );
  });

  it("survives a lost stack, and refuses to run on it", async () => {
    const output = await board.debug(
      "lose_stack",
      ...["set var address = 0x70000000", "continue", "continue", ...RESTART],
      ...[board.choose("lose_stack"), `set var address = ${RUNTIME_RAM}`, "continue"],
      ...[...RESTART, "continue"],
    );
    assertInOrder(
      output,
      /stack pointer 0x70000000 .* are lost/,
      /SIGSEGV/,
      /stack pointer 0x70000000 has no room/,
      /stack pointer 0x20012000 .* are lost/,
      /exited with code 052/,
    );
  });

  it("stops at the program's own bkpt, and goes on past it", async () => {
    const output = await board.debug("own_breakpoint", "continue", "x/i $pc", "next", "continue");
    assertInOrder(output, /SIGTRAP/, /bkpt\s+0x0001/, /counter = 77/, /exited normally/);
  });

  it("answers a bad address with an error, and lets nothing overwrite the runtime", async () => {
    const flash = board.name === "pico" ? "10000100" : "100";
    const refused = [
      ...["m70000000,4", "mfffffffc,8", "M70000000,4:00000000", "M20012000,4:00000000"],
      ...["M2000fffe,4:00000000", `M${flash},2:0000`, "Me000ed08,4:00000000", "Z0,20012000,2"],
    ];
    const output = await board.debug(
      "compute",
      ...refused.map((packet) => `maintenance packet ${packet}`),
      ...[`hbreak *0x${flash}`, failing("continue", /Command aborted/), "delete", "continue"],
    );
    assert.equal(output.match(/received: "E\w\w"/g).length, refused.length, output);
    assertInOrder(output, /Cannot insert hardware breakpoint/, /exited with code 052/);
  });

  it("steps over a call to code outside RAM", async () => {
    const flash = board.name === "pico" ? "0x10000000" : "0";
    const output = await board.debug(
      "call_address",
      ...[`find /h1 ${flash}, +0x10000, 0x4770`, "set var address = (int)$_ | 1"],
      ...["watch address", "break done", "continue"],
    );
    assertInOrder(output, /1 pattern found/, /Breakpoint 3, done/);
  });

  it("says so where it cannot step", async () => {
    const output = await board.debug(
      "compute",
      `set $pc = ${RUNTIME_RAM}`,
      "stepi",
      "monitor reset",
    );
    assert.match(output, /Cannot step outside the program's RAM|cannot run on ARMv6-M/);
  });
}
