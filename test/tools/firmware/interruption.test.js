import assert from "node:assert/strict";
import { once } from "node:events";
import { mkdirSync, readdirSync, utimesSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { onCleanup, tempFolder } from "../../support/cleanup.js";
import { spawnScript } from "../../support/cli.js";

describe("an interrupted build", () => {
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) {
    it(`ends its tools' children and removes its folder on ${signal}`, async () => {
      const server = createServer().listen(0, "127.0.0.1");
      onCleanup(() => server.close());
      await once(server, "listening");
      const env = { XS_GDBSTUB_CACHE: tempFolder() };
      const port = `${server.address().port}`;
      const builder = spawnScript("test/tools/firmware/slow-build.js", [port], { env });
      const [worker] = await once(server, "connection");
      onCleanup(() => worker.destroy());
      const workerEnded = once(worker.resume(), "close");
      assert.match(readdirSync(env.XS_GDBSTUB_CACHE).join(), /^unfinished-\w+$/);

      builder.process.kill(signal);
      assert.equal((await builder.exited).signal, signal);
      await workerEnded;
      assert.deepEqual(readdirSync(env.XS_GDBSTUB_CACHE), []);
    });
  }

  it("has its folder removed by a later build if it was killed, unless it may be running", async () => {
    const cache = tempFolder();
    for (const name of ["unfinished-old", "unfinished-new", "old"]) mkdirSync(join(cache, name));
    for (const name of ["unfinished-old", "old"]) utimesSync(join(cache, name), 0, 0);
    const env = { XS_GDBSTUB_CACHE: cache };
    await spawnScript("test/tools/firmware/fill-cache.js", [], { env }).finish();
    const others = readdirSync(cache).filter((name) => !name.startsWith("test-"));
    assert.deepEqual(others.sort(), ["old", "unfinished-new"]);
  });
});
