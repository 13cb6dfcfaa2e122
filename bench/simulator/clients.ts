import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { Child, Output } from "./child.js";
import type { Workload } from "./programs.js";
import type { Server, Starter } from "./servers.js";

/** Without `osabi none`, gdb takes QEMU's target for Linux and sends five times the packets. */
const SETTINGS = ["osabi none", "confirm off", "height 0", "width 0", "debuginfod enabled off"];
const DONE = "-- done --";

export class Gdb extends Child {
  constructor({ elf }: Workload) {
    const settings = SETTINGS.flatMap((setting) => ["-iex", `set ${setting}`]);
    super("sh", ["-c", 'exec gdb-multiarch "$@" 2>&1', "sh", "-nx", "-q", ...settings, elf]);
  }

  /** Types commands, and resolves to what they print. */
  async run(...commands: string[]): Promise<string> {
    this.process.stdin.write([...commands, `echo ${DONE}\\n`, ""].join("\n"));
    const { input, index } = await this.output.until(new RegExp(`${DONE}\n`));
    return input.slice(0, index).replaceAll("(gdb) ", "");
  }

  /** Evaluates an expression. */
  async value(expression: string): Promise<string> {
    const output = await this.run(`output ${expression}`);
    if (!/^\d+$/.test(output)) throw new Error(`${expression} is no number: ${output}`);
    return output;
  }

  async attach({ port }: Server): Promise<void> {
    const output = await this.run(`target remote 127.0.0.1:${port}`);
    if (!output.includes("_start")) throw new Error(`gdb did not attach: ${output}`);
  }
}

/** Starts a machine and gdb, and types some first commands. */
export async function debug(
  start: Starter,
  program: Workload,
  ...commands: string[]
): Promise<{ gdb: Gdb; server: Server }> {
  const gdb = new Gdb(program);
  const server = await start(program);
  await gdb.attach(server);
  await gdb.run(...commands);
  return { gdb, server };
}

/** A bare client, for what gdb's own time would hide. */
export class PacketClient {
  readonly #output: Output;
  readonly #socket: Socket;

  constructor(socket: Socket) {
    this.#socket = socket;
    this.#output = new Output(socket.on("error", () => {}));
  }

  static async connect({ port }: Server): Promise<PacketClient> {
    const socket = connect({ host: "127.0.0.1", port, noDelay: true });
    await once(socket, "connect");
    return new PacketClient(socket);
  }

  /** Acknowledges the last reply, and sends a packet. */
  send(data: string): void {
    const sum = Buffer.from(data).reduce((total, byte) => total + byte, 0) & 0xff;
    this.#socket.write(`+$${data}#${sum.toString(16).padStart(2, "0")}`);
  }

  async reply(): Promise<string> {
    return (await this.#output.until(/\$([^#]*)#../))[1];
  }

  interrupt(): Promise<string> {
    this.#socket.write("\x03");
    return this.reply();
  }
}
