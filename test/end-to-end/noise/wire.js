import { EventEmitter, once } from "node:events";
import { constants, openSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { ReadStream } from "node:tty";
import { onCleanup } from "../../support/cleanup.js";
import { connectSocket } from "../../support/rsp-client.js";

/** One direction of a wire. It emits `bytes` with what the sender wrote, before any harm. */
class Lane extends EventEmitter {
  /** An object with `harm(byte, nextTwo)`, such as a `FaultInjector`. */
  faults;
  #queue = Promise.resolve();

  constructor(deliver) {
    super();
    this.deliver = deliver;
  }

  carry(bytes) {
    this.emit("bytes", bytes);
    const piece = [];
    for (const [at, byte] of bytes.entries()) {
      const fault = this.faults?.harm(byte, bytes.subarray(at + 1, at + 3));
      piece.push(...(fault?.bytes ?? [byte]));
      if (fault?.pause) this.#enqueue(piece.splice(0), fault.pause);
    }
    this.#enqueue(piece);
  }

  #enqueue(piece, pause) {
    this.#queue = this.#queue.then(() => {
      this.deliver(Buffer.from(piece));
      return pause && setTimeout(pause);
    });
  }
}

async function connectStub(target) {
  if (!target.startsWith("/dev/")) return connectSocket(target);
  const terminal = new ReadStream(openSync(target, constants.O_RDWR | constants.O_NOCTTY));
  onCleanup(() => terminal.destroy());
  return terminal.on("error", () => {});
}

/**
 * A serial cable to a stub. Clients come and go at `target`, a TCP port. Unless it `hangsUp`, the
 * stub has one connection throughout, and never learns that a client has left.
 */
export async function layWire(stubTarget, { hangsUp = false } = {}) {
  let client, stub;
  const toStub = new Lane((bytes) => stub?.write(bytes));
  const toClient = new Lane((bytes) => client?.write(bytes));
  const wire = Object.assign(new EventEmitter(), { toStub, toClient });

  async function plugIn() {
    const plugged = (stub = await connectStub(stubTarget));
    plugged.on("data", (bytes) => stub === plugged && toClient.carry(bytes));
  }

  const server = createServer({ noDelay: true }, async (socket) => {
    client = socket.on("error", () => {});
    if (hangsUp) {
      await plugIn();
      const plugged = stub;
      socket.on("close", () => plugged.end());
    }
    wire.emit("client", socket);
    socket.on("data", (bytes) => toStub.carry(bytes));
  });
  if (!hangsUp) await plugIn();
  await once(server.listen(0, "127.0.0.1"), "listening");
  onCleanup(() => void server.close());
  return Object.assign(wire, { target: `127.0.0.1:${server.address().port}` });
}
