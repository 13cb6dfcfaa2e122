import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { armCompiler, sourcesIn, Toolchain } from "../../../tools/firmware/toolchain.ts";
import { tempFolder } from "../../support/cleanup.js";
import { BUILD_TIMEOUT } from "../../support/firmware-images.js";

describe("the objects of a user's board", function () {
  this.timeout(BUILD_TIMEOUT);
  let root;
  beforeEach(() => (root = join(tempFolder(), "a b#c$d é")));

  function write(files) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(root, name)), { recursive: true });
      writeFileSync(join(root, name), text);
    }
  }

  /** Whether the compiler ran, and the marker that the one object holds. */
  async function build(compiler = armCompiler) {
    let compiled = false;
    const toolchain = await Toolchain.open(compiler, (line) => (compiled ||= /^Compil/.test(line)));
    const [object] = await toolchain.objects("drivers", await sourcesIn(join(root, "board")));
    return [compiled, /marker-(\w+)/.exec(readFileSync(object, "latin1"))[1]];
  }

  const marker = (word) => `const char marker[] = "marker-${word}";\n`;
  const kinds = [
    ["a header in a subfolder", "a.c", '#include "sub/x.h"\n', "board/sub/x.h"],
    ["a header outside the folder", "a.c", '#include "../common/x.h"\n', "common/x.h"],
    ["an included file that is no header", "a.c", '#include "table.inc"\n', "board/table.inc"],
    ["a header of assembly", "a.S", '#include "sub/x.h"\n', "board/sub/x.h", ".asciz"],
    ["a file of .include", "a.S", '.include "sub/x.s"\n', "board/sub/x.s", ".asciz"],
    ["a file of .incbin", "a.S", '.incbin "x.bin"\n', "board/x.bin"],
    ["a file of .incbin in C", "a.c", '__asm__(".incbin \\"x.bin\\"");\n', "board/x.bin"],
  ];
  for (const [kind, source, text, dependency, directive] of kinds) {
    it(`follow an edit of ${kind}`, async () => {
      const contents = directive ? (word) => `${directive} "marker-${word}"\n` : marker;
      write({ [`board/${source}`]: text, [dependency]: contents("old") });
      assert.deepEqual(await build(), [true, "old"]);
      assert.deepEqual(await build(), [false, "old"]);
      write({ [dependency]: contents("new") });
      assert.deepEqual(await build(), [true, "new"]);
    });
  }

  it("follow a header that appears in front of another, and goes again", async () => {
    write({ "board/a.c": '#include "sub/x.h"\n', "board/sub/x.h": '#include "y.h"\n' });
    write({ "board/y.h": marker("far") });
    assert.deepEqual(await build(), [true, "far"]);
    write({ "board/sub/y.h": marker("near") });
    assert.deepEqual(await build(), [true, "near"]);
    rmSync(join(root, "board/sub/y.h"));
    assert.deepEqual(await build(), [false, "far"]);
  });

  it("follow a header beside the real folder of a linked board", async () => {
    write({ "real/board/a.c": '#include "../x.h"\n', "real/x.h": marker("old") });
    symlinkSync("real/board", join(root, "board"));
    await build();
    write({ "real/x.h": marker("new") });
    assert.deepEqual(await build(), [true, "new"]);
  });

  it("are not kept when a header is saved while the compiler runs", async () => {
    write({ "board/a.c": '#include "x.h"\n', "board/x.h": marker("old"), "new.h": marker("new") });
    const command = join(root, "compile-then-save");
    const save = `[ "$1" = --version ] || cp '${root}/new.h' '${root}/board/x.h'`;
    writeFileSync(command, `#!/bin/sh\n${armCompiler.command} "$@"\n${save}\n`, { mode: 0o755 });
    assert.deepEqual(await build({ ...armCompiler, command }), [true, "old"]);
    assert.deepEqual(await build(), [true, "new"]);
  });
});
