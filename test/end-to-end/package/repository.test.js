import assert from "node:assert/strict";
import { projectRoot, runOrThrow } from "../../support/process.js";

describe("the repository", () => {
  it("tracks no binary file but the kept recordings", async () => {
    const { stdout } = await runOrThrow("git", ["ls-files", "--eol"], { cwd: projectRoot });
    const binaries = stdout.match(/(?<=^i\/-text .*\t).*/gm) ?? [];
    const isRecording = (name) => /^test\/fixtures\/recordings\/.*\.xsrec$/.test(name);
    assert.ok(binaries.some(isRecording), "git no longer marks binary files as expected");
    assert.deepEqual(
      binaries.filter((name) => !isRecording(name)),
      [],
    );
  });
});
