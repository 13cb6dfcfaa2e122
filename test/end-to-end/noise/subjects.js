// The stubs that the noise tests run against, each with the counter program built for it.
import { BUILD_TIMEOUT, startBoard } from "../../support/firmware-images.js";
import { startServer } from "../../support/cli.js";
import { compile } from "../../support/compile.js";

export { BUILD_TIMEOUT };

const startSimulator = (...flags) => startServer(["serve", "--ram", "0x20000000:64K", ...flags]);

function subject(name, cpu, start, hangsUp = false) {
  const flags = ["-Wl,-Ttext=0x20000000,-N,--no-warn-rwx-segments"];
  const build = () =>
    compile("noise/counter.c", { cpu, thumb: cpu !== "arm7tdmi", bare: true, flags });
  return { name, build, start, hangsUp };
}

export const SIMULATOR_SERIAL = subject("the simulator on a pty", "arm7tdmi", (...flags) =>
  startSimulator("--pty", ...flags),
);
export const SIMULATOR_TCP = subject("the simulator on TCP", "arm7tdmi", startSimulator, true);
export const PICO_UART = subject("a virtual Pico's UART", "cortex-m0plus", () =>
  startBoard("pico", "--via", "uart"),
);
export const PICO_USB = subject(
  "a virtual Pico's USB",
  "cortex-m0plus",
  () => startBoard("pico", "--via", "usb"),
  true,
);

/** Waits for all of `tasks`, so that none runs on into the next test, and throws what failed. */
export async function together(tasks) {
  const results = await Promise.allSettled(tasks);
  const failures = results.filter(({ status }) => status === "rejected");
  if (failures.length > 0)
    throw new Error(failures.map(({ reason }) => reason.message).join("\n\n"));
  return results.map(({ value }) => value);
}
