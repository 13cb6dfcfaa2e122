// Speaks to a virtual Pico in this process, in simulated time.
import assert from "node:assert/strict";
import { SECOND } from "./pico.js";
import { decodeBody, frame } from "./rsp-client.js";

export const hex = (text) => Buffer.from(text).toString("hex");

/** Sends bytes, acks each packet that comes, and returns the final reply with any text before it. */
export function exchange(pico, bytes) {
  const { port } = pico;
  port.open = true;
  port.toBoard.push(...Buffer.from(bytes, "latin1"));
  let [received, text, reply] = ["", "", undefined];
  const answered = pico.run(10 * SECOND, () => {
    if (port.fromBoard.length === 0) return false;
    received += Buffer.from(port.fromBoard.splice(0)).toString("latin1");
    for (const [whole, body] of received.matchAll(/[^$]*\$([^#]*)#../g)) {
      received = received.slice(whole.length);
      port.toBoard.push("+".charCodeAt(0));
      pico.cable.poll();
      const data = decodeBody(body);
      if (/^O([\da-f]{2})+$/.test(data)) text += Buffer.from(data.slice(1), "hex");
      else reply = data;
    }
    return reply !== undefined || received === "-";
  });
  assert.ok(answered, `no answer to ${bytes}`);
  return text + (reply ?? received);
}

export const request = (pico, data) => exchange(pico, frame(data));

export const monitor = (pico, command) => request(pico, `qRcmd,${hex(command)}`);
