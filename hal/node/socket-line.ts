import { once } from "node:events";
import { lstatSync, unlinkSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { resolve } from "node:path";
import { fileError } from "./file-error.js";
import { InputError } from "./input-error.js";
import type { Line } from "./line.js";
import { StreamLine } from "./stream-line.js";

/** How long a second client waits, in case the first has closed and we have yet to hear of it. */
const HANDOVER_MS = 500;
const MAX_WAITING = 8;
const KEEP_ALIVE_MS = 10_000;
const MAX_SOCKET_PATH_LENGTH = process.platform === "linux" ? 107 : 103;

function createSocketServer(): Server {
  return createServer({
    noDelay: true,
    pauseOnConnect: true,
    keepAlive: true,
    keepAliveInitialDelay: KEEP_ALIVE_MS,
  });
}

function serveOneAtATime(server: Server, address: string): Line {
  let current: Socket | undefined;
  const waiting = new Set<Socket>();
  const line = new StreamLine(address, true, async () => {
    for (const socket of [current, ...waiting]) socket?.destroy();
    await once(server.close(), "close");
  });

  function admitNext(): void {
    current?.destroy();
    [current] = waiting;
    if (!current) return;
    waiting.delete(current);
    line.attach(current, current, admitNext);
    current.resume();
  }

  server.maxConnections = 1 + MAX_WAITING;
  server.on("connection", (socket) => {
    waiting.add(socket.on("error", () => {}));
    if (!line.hasClient) return admitNext();
    const turnAway = (): void => {
      if (waiting.delete(socket)) socket.destroy();
    };
    // Timers run before sockets are polled, so this polls once more for the first client's close.
    setTimeout(() => setImmediate(turnAway), HANDOVER_MS).unref();
  });
  return line;
}

function tcpError(error: unknown, host: string, port: number): unknown {
  const action = `listen on ${host}:${port}`;
  const notOurs = `${host} is not an address of this machine. Leave the host out to use loopback`;
  const reasons: Record<string, string> = {
    EADDRINUSE: "the port is in use. Stop the program that holds it, or use port 0 for a free one",
    EACCES: "permission denied. Use a port above 1023",
    EADDRNOTAVAIL: notOurs,
    ENOTFOUND: notOurs,
    EAI_AGAIN: notOurs,
  };
  const reason = reasons[(error as NodeJS.ErrnoException).code ?? ""];
  return reason ? new InputError(`cannot ${action}: ${reason}.`) : fileError(error, action);
}

/** Has a server listen, and returns its `HOST:PORT`. Throws an `InputError` if it cannot. */
export async function listenTcp(server: Server, port: number, host: string): Promise<string> {
  await once(server.listen(port, host), "listening").catch((error) => {
    throw tcpError(error, host, port);
  });
  const bound = server.address() as AddressInfo;
  const shown = bound.family === "IPv6" ? `[${bound.address}]` : bound.address;
  return `${shown}:${bound.port}`;
}

/**
 * Listens on a TCP port, or on a free one for port 0. A second client is turned away while the
 * first is there. The protocol has no authentication, so think twice before changing `host`.
 */
export async function openTcp(port = 1234, host = "127.0.0.1"): Promise<Line> {
  const server = createSocketServer();
  return serveOneAtATime(server, await listenTcp(server, port, host));
}

/** Removes a socket that a killed server left behind, and refuses to touch anything else. */
async function clearStaleSocket(path: string): Promise<void> {
  const existing = lstatSync(path, { throwIfNoEntry: false });
  if (!existing) return;
  if (!existing.isSocket()) {
    throw new InputError(`cannot listen on ${path}: a file has that name. Choose another path.`);
  }
  const probe = connect(path);
  try {
    await once(probe, "connect");
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ECONNREFUSED") throw error;
    return unlinkSync(path);
  }
  probe.destroy();
  throw new InputError(`cannot listen on ${path}: it is in use. Stop the program that holds it.`);
}

/** Listens on a Unix socket, which `close` removes. A second client is turned away. */
export async function openUnixSocket(path: string): Promise<Line> {
  const absolute = resolve(path);
  if (Buffer.byteLength(absolute) > MAX_SOCKET_PATH_LENGTH) {
    throw new InputError(
      `cannot listen on ${absolute}: a socket's path has at most ${MAX_SOCKET_PATH_LENGTH} bytes. Choose a shorter one.`,
    );
  }
  const server = createSocketServer();
  try {
    // Node reports a missing folder as a missing permission.
    lstatSync(resolve(absolute, ".."));
    await clearStaleSocket(absolute);
    await once(server.listen(absolute), "listening");
  } catch (error) {
    throw fileError(error, `listen on ${path}`);
  }
  return serveOneAtATime(server, absolute);
}
