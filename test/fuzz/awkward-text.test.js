import assert from "node:assert/strict";
import { openTcp } from "../../hal/node/index.ts";
import * as core from "../../src/index.ts";
import { onCleanup } from "../support/cleanup.js";
import { failing, runGdb } from "../support/gdb.js";
import { runLldb } from "../support/lldb.js";

const { Address, decodeText } = core;
const TEXT = `<a href='x'>&amp;&"$#}*%+-\\;:, größe 日本 😀 ****]]>`;
const UTF8 = { env: { ...process.env, LC_ALL: "C.UTF-8" } };

async function serve(extensionsFor) {
  const uart = await openTcp(0);
  onCleanup(() => uart.close());
  const target = {
    architecture: core.armv4t(),
    readRegister: (index, value) => value.setWord(index === 16 ? 0x10 : 0),
    writeRegister() {},
    readMemory: (_address, into) => into.copyFrom(new Uint8Array(into.length)),
    writeMemory() {},
  };
  const hooks = { resume: () => run.stopped(5), step: () => run.stopped(5), interrupt() {} };
  const run = core.singleThread(hooks);
  new core.GdbStub({ uart, target, run, extensions: extensionsFor(hooks, run) });
  return uart.address;
}

function assertShows(output, ...texts) {
  for (const text of texts) assert.ok(output.includes(text), `no ${text} in:\n${output}`);
}

const names = () =>
  core.threadInfo({
    name: (_, text) => text.text(`name ${TEXT}`),
    describe: (_, text) => text.text(`state ${TEXT}`),
  });
const echo = () =>
  core.monitor([
    {
      name: "echo",
      help: `help ${TEXT}`,
      run: (args, text) => void text.text("[").text(args).line("]"),
    },
  ]);

describe("Text with markup, framing and non-ASCII characters", () => {
  it("reaches gdb as thread names, library paths and console output", async () => {
    const target = await serve((hooks, run) => {
      const output = core.consoleOutput();
      hooks.resume = () => {
        output.write(`printed ${TEXT}\n`);
        run.stopped(5);
      };
      return [
        names(),
        output,
        core.libraries((list) => list.add(`/lib/${TEXT}`, [new Address(0x1000)])),
      ];
    });
    const output = await runGdb(["info threads", "info sharedlibrary", "continue"], {
      target,
      ...UTF8,
    });
    assertShows(output, `"name ${TEXT}" (state ${TEXT})`, `/lib/${TEXT}\n`, `printed ${TEXT}\n`);
  });

  it("goes through monitor commands both ways, known or not", async () => {
    const target = await serve(() => [echo()]);
    const output = await runGdb(
      [
        `monitor echo ${TEXT}`,
        "monitor help",
        failing(`monitor ${TEXT}`, /Protocol error with Rcmd/),
      ],
      {
        target,
        ...UTF8,
      },
    );
    assertShows(output, `[${TEXT}]\n`, `help ${TEXT}\n`, `Unknown command "${TEXT}"`);
  });

  it("names the program's file to gdb, which asks for that very path", async () => {
    const opened = [];
    const open = (path) => (opened.push(decodeText(path)), new core.Failure(core.Errno.ENOENT));
    const target = await serve(() => [
      core.execFile((_, path) => void path.text(`/bin/${TEXT}`)),
      core.hostIo({ open, close() {}, read: () => 0 }),
    ]);
    await runGdb([], { target, ...UTF8 });
    assertShows(opened.join("\n") + "\n", `/bin/${TEXT}\n`);
  });

  it("reaches LLDB as a thread name and through a monitor command", async () => {
    const target = await serve(() => [names(), echo(), core.lldbInfo()]);
    const output = await runLldb(
      ["thread list", "process plugin packet monitor echo <&$#}*größe>"],
      { target },
    );
    assertShows(output, `name ${TEXT}`, "[<&$#}*größe>]");
  });

  it("costs only the character that it is cut in, when a name is too long", async () => {
    const target = await serve(() => [
      core.threadInfo({ name: (_, text) => text.text(`x${"é".repeat(150)}`) }),
    ]);
    assertShows(await runGdb(["info threads"], { target, ...UTF8 }), `"x${"é".repeat(99)}\ufffd"`);
  });
});
