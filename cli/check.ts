import { createRequire } from "node:module";
import { release } from "node:os";
import { DEFAULT_BAUD } from "../hal/node/serial-line.js";
import { selfTest, type StepResult } from "../tools/board/self-test.js";
import { StubClient } from "../tools/board/stub-client.js";
import { findPort, listPorts } from "../tools/flashing/ports.js";
import { defineCommand } from "./command.js";
import { parseBaud } from "./line-flags.js";

interface CheckFlags {
  readonly serial: string;
  readonly baud?: number;
}

async function describeSetup(device: string, baud: number): Promise<string> {
  const { version } = createRequire(import.meta.url)("xs-gdbstub/package.json");
  const port = await findPort(device, await listPorts());
  const usb = port?.vendorId ? `, USB ${port.vendorId}:${port.productId}` : "";
  return [
    `xs-gdbstub ${version}, Node ${process.version}, ${process.platform} ${release()} ${process.arch}`,
    `${device} at ${baud} baud${usb}`,
  ].join("\n");
}

function formatStep({ name, passed, detail, milliseconds }: StepResult): string {
  const time = `${milliseconds.toFixed(0)} ms`;
  return `${passed ? "ok  " : "FAIL"}  ${name.padEnd(9)} ${time.padStart(8)}  ${detail}`;
}

async function check({ serial, baud = DEFAULT_BAUD }: CheckFlags): Promise<void> {
  console.log("This check overwrites the native program in the board's RAM. Flash is untouched.\n");
  const client = new StubClient(serial, baud);
  await client.open();
  console.log(`${await describeSetup(serial, baud)}\n`);
  let failedStep: string | undefined;
  for await (const result of selfTest(client)) {
    console.log(formatStep(result));
    if (!result.passed) failedStep = result.name;
  }
  await client.close();
  console.log(`\nPackets sent again: ${client.resends}`);
  if (failedStep === undefined) return console.log("The board passed.");
  console.log(["The last packets:", ...client.log].join("\n  "));
  console.log(`The board failed at "${failedStep}". Paste all of this into a bug report.`);
  process.exitCode = 1;
}

export const checkCommand = defineCommand(
  "check",
  "Test a board and print a report. It overwrites the native program.",
  { "Test a Pico that has our firmware": "--serial /dev/ttyACM0" },
)
  .requiredOption("--serial <device>", "the board's port")
  .option("--baud <rate>", `the speed of --serial (default: ${DEFAULT_BAUD})`, parseBaud)
  .action(check);
