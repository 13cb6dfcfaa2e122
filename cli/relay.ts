import { type Command, InvalidArgumentError } from "commander";
import { DEFAULT_RELAY_PORT } from "../hal/browser/relay-protocol.js";
import { defineCommand } from "./command.js";
import { addLineFlags, announce, type LineFlags, openLine } from "./line-flags.js";
import { originOf } from "./relay/origins.js";

interface RelayFlags extends LineFlags {
  readonly websocket: number;
  readonly origin?: readonly string[];
}

function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 0xffff) return Number(text);
  throw new InvalidArgumentError("Give a port from 0 to 65535. Pages are served only on loopback.");
}

function addOrigin(text: string, earlier: readonly string[] = []): string[] {
  const origin = originOf(text);
  if (origin !== undefined && !origin.includes("*")) return [...earlier, origin];
  throw new InvalidArgumentError(
    "Give one site's address, such as https://example.org. Serve a local file from localhost.",
  );
}

async function relay(flags: RelayFlags): Promise<void> {
  const { Bridge } = await import("./relay/bridge.js");
  const { PageServer } = await import("./relay/page-server.js");
  const line = await openLine(flags);
  const bridge = new Bridge(line, console.error);
  const server = new PageServer({
    origins: flags.origin ?? [],
    reliable: line.reliable,
    onPage: (page) => bridge.attach(page),
    log: console.error,
  });
  try {
    console.error(`A page can connect to ${await server.listen(flags.websocket)}`);
    announce(line, "The relay");
    await line.closed;
  } finally {
    bridge.close();
    server.close();
    await line.close();
  }
}

export const relayCommand: Command = defineCommand(
  "relay",
  "Join gdb to an emulator that runs in a web page.",
  {
    "Wait for a page from localhost, and for gdb on 127.0.0.1:1234": "",
    "Also take the pages of one site": "--origin https://example.org",
  },
)
  .option(
    "--websocket <port>",
    "where pages connect, on loopback; 0 picks a free port",
    parsePort,
    DEFAULT_RELAY_PORT,
  )
  .option("--origin <url>", "also take pages from this site; can be repeated", addOrigin)
  .action(relay);

addLineFlags(relayCommand);
