import assert from "node:assert/strict";
import { demangle } from "../../../tools/formats/demangle/demangle.ts";
import { runOrThrow } from "../../support/process.js";

async function assertAsCxxfilt(symbols) {
  const { stdout } = await runOrThrow("arm-none-eabi-c++filt", ["-p"], {
    input: symbols.join("\n"),
  });
  assert.deepEqual(symbols.map(demangle), stdout.trimEnd().split("\n"));
}

describe("C++ names", () => {
  it("are those of c++filt for every function of this computer's libstdc++", async () => {
    const library = await runOrThrow("cc", ["-print-file-name=libstdc++.so.6"]);
    const { stdout } = await runOrThrow("nm", ["-D", library.stdout.trim()]);
    const symbols = [...stdout.matchAll(/ [TW] (_Z(?!GT)\w+)/g)].map(([, symbol]) => symbol);
    assert.ok(symbols.length > 3000);
    await assertAsCxxfilt(symbols);
  });

  it("are so for lambdas, local classes, pointers to members and packs", () =>
    assertAsCxxfilt([
      "_ZZ4mainENKUliE_clEi",
      "_ZZN3Bus4pollIiEEvRKT_EN5Local3runEv",
      "_ZZ4mainENKUlT_E0_clIcEEDaS_",
      "_Z4bindIM5TimerKFvPA4_hEJilRA2_KcEEvT_DpOT0_",
      "_ZN3PinILj3ELb1ELin2EL4Mode1EE3setEv.constprop.0",
      "_ZL4tickv",
    ]));

  it("stay mangled if they cannot be read, or would grow without end", () => {
    const doubling = Array.from(
      { length: 30 },
      (_, n) => `S0_IS${(n + 1).toString(36)}_S${(n + 1).toString(36)}_E`,
    );
    for (const symbol of [
      "main",
      "_Z",
      "_Z9short",
      "_ZN1a",
      `_Z1fI1aIiE${doubling.join("").toUpperCase()}E`,
    ]) {
      assert.equal(demangle(symbol), undefined);
    }
  });
});
