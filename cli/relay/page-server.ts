import { createServer, type IncomingMessage, type Server } from "node:http";
import type { Duplex } from "node:stream";
import { type WebSocket, WebSocketServer } from "ws";
import {
  MAX_MESSAGE_SIZE,
  RELIABLE_PROTOCOL,
  UNRELIABLE_PROTOCOL,
} from "../../hal/browser/relay-protocol.js";
import { listenTcp } from "../../hal/node/socket-line.js";
import { refusalOf } from "./origins.js";

export interface PageServerOptions {
  /** The origins to take besides those of loopback. */
  readonly origins: readonly string[];
  /** Whether gdb's line is reliable, which each page is told. */
  readonly reliable: boolean;
  onPage(page: WebSocket): void;
  log(line: string): void;
}

const NOT_A_PAGE = "This is xs-gdbstub relay. It takes WebSockets, and serves no page itself.\n";
const MAX_REMEMBERED_REFUSALS = 64;

/** Takes WebSocket connections on loopback, from the pages that may have one. */
export class PageServer {
  readonly #http: Server;
  readonly #webSockets: WebSocketServer;
  readonly #options: PageServerOptions;
  readonly #loggedRefusals = new Set<string>();

  constructor(options: PageServerOptions) {
    const protocol = options.reliable ? RELIABLE_PROTOCOL : UNRELIABLE_PROTOCOL;
    this.#options = options;
    this.#webSockets = new WebSocketServer({
      noServer: true,
      maxPayload: MAX_MESSAGE_SIZE,
      handleProtocols: (offered) => offered.has(protocol) && protocol,
    });
    this.#http = createServer((_request, response) => {
      response
        .writeHead(426, { "Content-Type": "text/plain", Upgrade: "websocket" })
        .end(NOT_A_PAGE);
    });
    this.#http.on("upgrade", (request, socket, head) => this.#upgrade(request, socket, head));
  }

  /** Resolves to the URL that pages connect to. */
  async listen(port: number): Promise<string> {
    return `ws://${await listenTcp(this.#http, port, "127.0.0.1")}`;
  }

  close(): void {
    for (const page of this.#webSockets.clients) page.terminate();
    this.#http.close().closeAllConnections();
  }

  #upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    const refusal = refusalOf(request.headers.origin, this.#options.origins);
    if (refusal === undefined) {
      return this.#webSockets.handleUpgrade(request, socket, head, this.#options.onPage);
    }
    socket.on("error", () => {});
    socket.end("HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n", () => socket.destroy());
    // A page keeps trying, and one line is enough for it.
    if (this.#loggedRefusals.has(refusal)) return;
    if (this.#loggedRefusals.size === MAX_REMEMBERED_REFUSALS) this.#loggedRefusals.clear();
    this.#loggedRefusals.add(refusal);
    this.#options.log(`xs-gdbstub: ${refusal}`);
  }
}
