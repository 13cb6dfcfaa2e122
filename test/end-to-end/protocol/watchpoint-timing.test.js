import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as stub from "xs-gdbstub";
import { runGdb } from "../../support/gdb.js";
import { projectRoot } from "../../support/process.js";

const page = readFileSync(join(projectRoot, "docs/targets.md"), "utf8");
const namesIn = (when) =>
  new RegExp(`^\\| ${when} the access.*`, "m").exec(page)[0].match(/(?<=`)\w+(?=`)/g);

describe("the manual's table of when a watchpoint stops", () => {
  it("names every architecture", () => {
    const index = readFileSync(join(projectRoot, "src/index.ts"), "utf8");
    const exported = [...index.matchAll(/export \{(.*)\} from "\.\/arch\//g)].flatMap(([, names]) =>
      names.match(/\w+/g),
    );
    assert.deepEqual(
      [...namesIn("Before"), ...namesIn("After")].sort(),
      exported.filter((name) => name in stub).sort(),
    );
  });

  for (const [when, flag] of [
    ["Before", 1],
    ["After", 0],
  ]) {
    it(`agrees with gdb on those that stop ${when.toLowerCase()} the access`, async () => {
      // Debian has no gdb for the MSP430.
      for (const name of namesIn(when).filter((each) => each !== "msp430")) {
        const commands = [
          "set osabi none",
          `set architecture ${stub[name]().name}`,
          "maint print architecture",
        ];
        const output = await runGdb(commands, { gdb: name === "avr" ? "avr-gdb" : undefined });
        assert.match(output, new RegExp(`have_nonsteppable_watchpoint = ${flag}`), name);
      }
    });
  }
});
