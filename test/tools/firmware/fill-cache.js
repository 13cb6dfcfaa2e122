// Fills a cache entry, pausing half way until its input ends, and prints who made the entry.
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { cached } from "../../../tools/firmware/cache.ts";

const entry = await cached("test", "the same inputs", async (folder) => {
  writeFileSync(join(folder, "first"), `${process.pid}`);
  console.log("half way");
  await once(process.stdin.resume(), "end");
  writeFileSync(join(folder, "second"), `${process.pid}`);
});
const makers = ["first", "second"].map((name) => readFileSync(join(entry, name), "utf8"));
console.log(`made by ${makers.join(" and ")}`);
