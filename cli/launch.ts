#!/usr/bin/env node
// The installed command. It and main.ts are built as CommonJS, which Node starts sooner.

import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { cacheFolder } from "../hal/node/cache-folder.js";
import { CachedLoader } from "./cached-loader.js";

/** Each of these runs other functions, and has bytecode of its own. */
const command = ["run", "serve", "debug"].find((name) => name === process.argv[2]) ?? "others";
const loader = new CachedLoader(join(cacheFolder(), `bytecode-${process.arch}`, command));
process.on("exit", () => loader.save());
loader.load(fileURLToPath(new URL("cli/main.cjs", import.meta.url)));
