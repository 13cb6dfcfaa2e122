import type { Line } from "../../hal/node/line.js";
import { GdbStub } from "../../src/stub/gdb-stub.js";
import type { Computer } from "../platforms/computer.js";
import { Debuggee, type DebuggeeOptions } from "./debuggee.js";
import { extensionsOf } from "./extensions.js";
import { MachineTarget } from "./target.js";

/** Long packets make `load` fast. On a noisy line, the stub asks for short ones. */
const PACKET_SIZE = 1 << 16;

/** Offers the machine, halted, to one debugger after another until the line closes. */
export async function serve(
  computer: Computer,
  line: Line,
  options: DebuggeeOptions,
): Promise<void> {
  let finish!: () => void;
  let fail!: (error: unknown) => void;
  const finished = new Promise<void>((...settlers) => ([finish, fail] = settlers));
  const debuggee = new Debuggee(computer, options, { finish, fail });
  const { loads, input, executor } = debuggee;
  new GdbStub({
    uart: line,
    target: new MachineTarget(computer, { loads, input, traps: executor.traps }),
    run: debuggee.run,
    extensions: extensionsOf(debuggee),
    packetSize: PACKET_SIZE,
    onFatal: fail,
  });
  try {
    await Promise.race([line.closed, finished]);
  } finally {
    executor.halt();
    await line.close();
  }
}
