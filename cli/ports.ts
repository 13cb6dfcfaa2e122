import { formatPorts, listPorts } from "../tools/flashing/ports.js";
import { defineCommand } from "./command.js";

export const portsCommand = defineCommand(
  "ports",
  "List serial ports. * marks our firmware, and ? a Pico that may have it.",
  { "Find the name to give to gdb's `target remote`": "" },
).action(async () => {
  const lines = formatPorts(await listPorts());
  if (lines.length > 0) console.log(lines.join("\n"));
  else console.error("No serial ports were found. A Pico in BOOTSEL mode has none.");
});
