import { Child } from "./child.js";
import type { Workload } from "./programs.js";

export interface Server {
  readonly child: Child;
  readonly port: number;
}

/** Starts a machine that is halted at a program's entry, and resolves once it listens. */
export type Starter = (program: Workload) => Promise<Server>;

const ECHO_SERVER = `
  const server = require("node:net").createServer({ noDelay: true }, (socket) => {
    socket.on("data", (bytes) => socket.write(bytes)).on("error", () => {});
  });
  server.listen(0, "127.0.0.1", () => console.log("127.0.0.1:" + server.address().port));`;

async function listen(command: string, args: readonly string[]): Promise<Server> {
  const child = new Child(command, args);
  const [, port] = await child.output.until(/127\.0\.0\.1:([1-9]\d*)\D/);
  return { child, port: Number(port) };
}

export const qemu: Starter = ({ elf, qemuMachine, args }) =>
  listen("qemu-system-arm", [
    ...[...qemuMachine, "-kernel", elf, "-S"],
    ...["-nodefaults", "-display", "none", "-audiodev", "none,id=silence"],
    ...["-semihosting-config", ["enable=on,target=native,arg=program", ...args].join(",arg=")],
    ...["-chardev", "socket,id=gdb,host=127.0.0.1,port=0,server=on,wait=on,nodelay=on"],
    ...["-gdb", "chardev:gdb"],
  ]);

export function simulator(cli: string, ...flags: string[]): Starter {
  return ({ elf, args }) =>
    listen(process.execPath, [cli, "serve", elf, "--listen", "0", ...flags, "--", ...args]);
}

export const echo: Starter = () => listen(process.execPath, ["--eval", ECHO_SERVER]);
