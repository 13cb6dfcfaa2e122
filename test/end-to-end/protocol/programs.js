import { createHash } from "node:crypto";
import { copyFileSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { tempFolder } from "../../support/cleanup.js";
import { compile } from "../../support/compile.js";
import { projectRoot } from "../../support/process.js";

/** Builds C files of examples/, and the library `triple.elf`, into one new folder. */
export async function buildExamples(...sources) {
  const folder = tempFolder();
  // The cache sees only the headers beside a source.
  const header = readFileSync(join(projectRoot, "examples/thumb/call.h"));
  const version = `-DCALL_H_${createHash("sha256").update(header).digest("hex")}`;
  async function build(source, ...flags) {
    const options = {
      thumb: true,
      cpu: "cortex-m0",
      bare: true,
      flags: ["-fPIE", version, ...flags],
    };
    const elf = await compile(join(projectRoot, "examples", source), options);
    copyFileSync(elf, join(folder, basename(elf)));
  }
  await Promise.all([
    build("thumb/triple.c", "-shared", "-e", "triple"),
    ...sources.map((source) => build(source, "-pie", "-Wl,--no-dynamic-linker")),
  ]);
  return folder;
}
