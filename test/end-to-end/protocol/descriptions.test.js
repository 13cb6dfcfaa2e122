import assert from "node:assert/strict";
import * as stub from "xs-gdbstub";
import { assertInOrder } from "../../support/assert-in-order.js";
import { runGdb } from "../../support/gdb.js";
import { runLldb } from "../../support/lldb.js";
import { registerBank, serveStub } from "./serve.js";

/** ARMv4T with a 32-bit `control` register after cpsr. Register N holds 0x100 + N. */
function chip() {
  const arm = stub.armv4t();
  const extra = { name: "example.system", registers: [{ name: "control", bits: 32 }] };
  const bank = registerBank({ ...arm, features: [...arm.features, extra] });
  bank.values.forEach((value, index) => value.writeUint32LE(0x100 + index));
  return bank;
}

const GENERAL = [...Array(13).keys()].map((number) => `r${number}`).concat("sp", "lr", "pc");

const FILES = {
  "target.xml": `<?xml version="1.0"?><!DOCTYPE target SYSTEM "gdb-target.dtd">
    <target><architecture>armv4t</architecture><osabi>none</osabi>
    <xi:include href="core.xml"/><xi:include href="system.xml"/></target>`,
  "core.xml": `<feature name="org.gnu.gdb.arm.core">
    ${GENERAL.map((name) => `<reg name="${name}" bitsize="32"/>`).join("")}
    <reg name="cpsr" bitsize="32" regnum="25"/></feature>`,
  // The comment takes several packets, and each of its bytes needs an escape.
  "system.xml": `<feature name="example.system"><!-- ${"#$}*".repeat(600)} -->
    <flags id="bits" size="4">
    <field name="MMU" start="0" end="0"/><field name="CACHE" start="2" end="2"/></flags>
    <reg name="sctlr" bitsize="32" type="bits" group="system"/></feature>`,
};

describe("a description of the user's own", () => {
  it("gdb reads the files that it includes, and uses their names and types", async () => {
    const bank = chip();
    const extensions = [stub.descriptionOverride(FILES)];
    const { target } = await serveStub({ target: bank, extensions, packetSize: 512 });
    const output = await runGdb(["print/x $r3", "set $sctlr = 5", "info registers system"], {
      target,
    });
    assertInOrder(output, "= 0x103", /sctlr +0x5 +\[ MMU CACHE \]/);
    assert.equal(bank.values[17].readUint32LE(), 5);
  });

  it("LLDB reads them too", async () => {
    const extensions = [stub.descriptionOverride(FILES), stub.lldbInfo()];
    const { target } = await serveStub({ target: chip(), extensions });
    assertInOrder(
      await runLldb(["register read r3 sctlr"], { target }),
      "r3 = 0x00000103",
      "sctlr = 0x00000111",
    );
  });
});

describe("LLDB's own packets", () => {
  it("register information gives LLDB other names and formats, while gdb keeps the XML", async () => {
    const bank = chip();
    const overrides = { control: { "alt-name": "c1", format: "decimal", set: "System" } };
    const extensions = [stub.lldbInfo(), stub.lldbRegisterInfo(overrides)];
    const { target } = await serveStub({ target: bank, extensions });

    const commands = ["register read cpsr c1", "register write c1 7", "register read --all"];
    assertInOrder(
      await runLldb(commands, { target }),
      "cpsr = 0x00000110",
      "control = 273",
      /System:\s+control = 7/,
    );
    assertInOrder(await runGdb(["print/x $cpsr", "print $control"], { target }), "= 0x110", "= 7");
  });

  it("register information refuses a value that would break the packet", async () => {
    const extensions = [stub.lldbRegisterInfo({ r0: { set: "a;b" } })];
    await assert.rejects(serveStub({ target: chip(), extensions }), /"a;b" as the set of r0/);
  });

  it("host and process information tell it the CPU, with no program file", async () => {
    const bank = registerBank(stub.powerpc());
    bank.memory.set([0x38, 0x60, 0x00, 0x2a]);
    const { target } = await serveStub({ target: bank, extensions: [stub.lldbInfo()] });
    const commands = [
      "target list",
      "memory read --size 4 --format x --count 1 0",
      "disassemble --start-address 0 --count 1",
    ];
    assertInOrder(
      await runLldb(commands, { target }),
      /arch=powerpc.*pid=1/,
      "0x3860002a",
      /li +3, 42/,
    );
  });
});
