// Runs a tool that, as gcc does, leaves the work to a child. That child connects to the port given.
import { cached } from "../../../tools/firmware/cache.ts";
import { runTool } from "../../../tools/firmware/run-tool.ts";

const work = `net.connect(${process.argv[2]}, "127.0.0.1").resume()`;
const args = ["-c", 'touch half.o; "$0" -e "$1"; exit', process.execPath, work];
await cached("test", "slow", (cwd) => runTool({ command: "sh", remedy: "" }, args, { cwd }));
