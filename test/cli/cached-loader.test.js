import assert from "node:assert/strict";
import { readdirSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CachedLoader } from "../../cli/cached-loader.ts";
import { tempFolder } from "../support/cleanup.js";
import { runCli } from "../support/cli.js";

describe("the command's bytecode cache", () => {
  let main, part, cache;
  const entries = () => readdirSync(cache).map((name) => join(cache, name));
  function start(folder = cache) {
    const loader = new CachedLoader(folder);
    const result = loader.load(main);
    loader.save();
    return result;
  }

  beforeEach(() => {
    const folder = tempFolder();
    [main, part, cache] = ["main.cjs", "part.cjs", "cache"].map((name) => join(folder, name));
    writeFileSync(main, 'module.exports = require("./part.cjs").get() + require("node:os").EOL;');
    writeFileSync(part, 'exports.get = () => "old";');
    assert.equal(start(), "old\n");
  });

  it("is used as it is by the next start", () => {
    const before = entries().map((path) => statSync(path).ino);
    assert.equal(start(), "old\n");
    assert.equal(before.length, 2);
    assert.deepEqual(
      entries().map((path) => statSync(path).ino),
      before,
    );
  });

  it("never stands in for a source that has changed, even to the same length", () => {
    writeFileSync(part, 'exports.get = () => "new";');
    assert.equal(start(), "new\n");
  });

  it("may be cut short", () => {
    for (const path of entries()) truncateSync(path, statSync(path).size - 20);
    assert.equal(start(), "old\n");
  });

  it("is not needed, where it cannot be written", async () => {
    assert.equal(start(join(main, "cache")), "old\n");
    const env = { XS_GDBSTUB_CACHE: join(main, "cache") };
    const { code, stderr } = await runCli(["--version"], { env });
    assert.deepEqual([code, stderr], [0, ""]);
  });
});
