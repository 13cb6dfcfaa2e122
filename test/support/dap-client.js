// The least of an IDE: speaks the Debug Adapter Protocol to cdt-gdb-adapter.
import assert from "node:assert/strict";
import { EventEmitter, once } from "node:events";
import { join } from "node:path";
import { Child, projectRoot } from "./process.js";

const ADAPTER = join(
  projectRoot,
  "test/support/dap/node_modules/cdt-gdb-adapter/dist/debugTargetAdapter.js",
);
const TIMEOUT_MS = 15_000;

export class DapClient {
  #adapter = new Child(process.execPath, [ADAPTER]);
  #messages = new EventEmitter();
  #sequence = 0;

  constructor() {
    let received = Buffer.alloc(0);
    this.#adapter.process.stdout.on("data", (text) => {
      received = Buffer.concat([received, Buffer.from(text)]);
      for (;;) {
        const header = /^Content-Length: (\d+)\r\n\r\n/.exec(received.toString("latin1"));
        const end = header && header[0].length + Number(header[1]);
        if (!header || received.length < end) return;
        const message = JSON.parse(received.subarray(header[0].length, end));
        received = received.subarray(end);
        this.#messages.emit(message.event ?? String(message.request_seq), message);
      }
    });
  }

  /** Resolves to the next event of this name, or the response to the request of this number. */
  async next(name) {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const [message] = await once(this.#messages, name, { signal }).catch(() =>
      assert.fail(`No ${name} came:\n${this.#adapter.output.slice(-3000)}`),
    );
    return message;
  }

  /** Resolves to the body of the response, which must be a success. */
  async request(command, args = {}) {
    const seq = ++this.#sequence;
    const text = JSON.stringify({ seq, type: "request", command, arguments: args });
    this.#adapter.write(`Content-Length: ${Buffer.byteLength(text)}\r\n\r\n${text}`);
    const response = await this.next(String(seq));
    assert.ok(response.success, `${command}: ${response.message}`);
    return response.body;
  }

  /** Sends a request that resumes the target, and resolves to the frames at the next stop. */
  async resume(command, threadId = 1) {
    const [stop] = await Promise.all([this.next("stopped"), this.request(command, { threadId })]);
    return (await this.request("stackTrace", { threadId: stop.body.threadId })).stackFrames;
  }

  /** The variables under a scope or a variable, by name. */
  async children({ variablesReference }) {
    const { variables } = await this.request("variables", { variablesReference });
    return Object.fromEntries(variables.map((variable) => [variable.name, variable]));
  }

  async locals(frame) {
    return this.children((await this.request("scopes", { frameId: frame.id })).scopes[0]);
  }

  stop() {
    return this.#adapter.stop();
  }
}
