import { once } from "node:events";
import { WebSocket } from "ws";
import { onCleanup } from "./cleanup.js";
import { startServer } from "./cli.js";

/** Starts `xs-gdbstub relay` on free ports. gdb connects to its `target`, and a page to its `url`. */
export async function startRelay(...flags) {
  const port = flags.includes("--websocket") ? [] : ["--websocket", "0"];
  const relay = await startServer(["relay", ...port, ...flags]);
  return Object.assign(relay, { url: /ws:\S+/.exec(relay.stderr)[0] });
}

/** Connects as a page of this origin would. `received` gathers its messages. */
export async function connectPage({ url }, options = { origin: "http://localhost:8000" }) {
  const page = Object.assign(new WebSocket(url, options), { received: [] });
  page.on("message", (bytes) => page.received.push(bytes));
  page.closed = new Promise((resolve) => page.on("close", resolve));
  onCleanup(() => page.terminate());
  await once(page, "open");
  return page;
}
