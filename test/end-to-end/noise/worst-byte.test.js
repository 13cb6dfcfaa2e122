// Random faults nearly always hit data, where a nack cures them. These hit the bytes that hurt.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { tempFolder } from "../../support/cleanup.js";
import { failing, runGdb } from "../../support/gdb.js";
import { FAULTS } from "./faults.js";
import { SIMULATOR_SERIAL, together } from "./subjects.js";
import { layWire } from "./wire.js";

/** The lane of each byte, and what that lane has carried of the exchange once it comes. */
const BYTES = {
  "the request's $": ["toStub", /\$$/],
  "the request's #": ["toStub", /#$/],
  "the request's checksum": ["toStub", /#..$/],
  "the stub's ack": ["toClient", /\+$/],
  "the reply's $": ["toClient", /\$$/],
  "the reply's #": ["toClient", /#$/],
  "the reply's checksum": ["toClient", /#..$/],
  "gdb's ack": ["toStub", /#..\+$/],
};

const REQUESTS = /\$(qSupported|vCont;s|vCont;c|vFile:unlink)/;

/** Harms one byte in the first exchange of each of the `REQUESTS`. Returns those that were hit. */
function aim(wire, [lane, pattern], fault) {
  const hit = [];
  let carried;
  wire.toStub.on("bytes", (bytes) => {
    const [, request] = REQUESTS.exec(bytes.toString("latin1")) ?? [];
    if (!request || hit.includes(request) || carried !== undefined) return;
    carried = "";
    wire[lane].faults = {
      harm(byte) {
        if (!pattern.test((carried += String.fromCharCode(byte)))) return undefined;
        hit.push(request);
        carried = wire[lane].faults = undefined;
        return fault(byte);
      },
    };
  });
  return hit;
}

const SCRIPT = [
  ...["load", "set $r0 = 0", "stepi 3", "print $r0", "remote delete doomed"],
  ...["break tock", "continue", "print ticks", "continue", "print ticks", "compare-sections"],
];

/** Runs gdb with `fault` on the byte of this name, and returns its output and what was hit. */
async function debugWithFault(name, fault, script) {
  const program = await SIMULATOR_SERIAL.build();
  const root = tempFolder();
  writeFileSync(join(root, "doomed"), "");
  const server = await SIMULATOR_SERIAL.start("--root", root);
  const wire = await layWire(server.target);
  const hit = aim(wire, BYTES[name], fault);
  return { output: await runGdb(script(wire), { program }), hit };
}

async function assertNoHarm(name, fault) {
  const script = ({ target }) => [`target remote ${target}`, ...SCRIPT];
  const { output, hit } = await debugWithFault(name, fault, script).catch((error) =>
    assert.fail(`${name}: ${error.message}`),
  );
  const printed = [...output.matchAll(/^\$\d = (\d+)/gm)].map(([, value]) => Number(value));
  assert.deepEqual(printed, [3, 1, 2], `${name}:\n${output}`);
  assert.equal(output.match(/: matched/g)?.length, 2, `${name}:\n${output}`);
  assert.doesNotMatch(output, /error|invalid/i, `${name}:\n${output}`);
  assert.equal(hit.length, 4, `${name} was harmed only in ${hit}`);
}

describe("one bad framing byte in a qSupported, a step, a resume and a file's deletion", function () {
  this.timeout(120_000);
  const names = Object.keys(BYTES);

  // Both wait out gdb's time-outs, and so share the time.
  it("changes no result if it is dropped, or the whole answer is held up for longer than gdb waits", () =>
    together([
      ...names.map((name) => assertNoHarm(name, FAULTS.drop)),
      assertNoHarm("the stub's ack", () => ({ bytes: [], pause: 2500 })),
    ]));

  it("changes no result if it is doubled", () => {
    // A doubled `#` in a reply is a checksum that is not hex.
    const survivable = names.filter((name) => name !== "the reply's #");
    return together(survivable.map((name) => assertNoHarm(name, FAULTS.duplicate)));
  });

  it("fails gdb's command if a checksum is not hex, and the command works when typed again", async () => {
    const script = ({ target }) => [
      failing(`target remote ${target}`, /Invalid hex digit 126/),
      `target remote ${target}`,
      "load",
      "compare-sections",
    ];
    const { output } = await debugWithFault(
      "the reply's checksum",
      () => ({ bytes: [0x7e] }),
      script,
    );
    assert.match(output, /Invalid hex digit 126[^]*\.rodata.*: matched/);
  });
});
