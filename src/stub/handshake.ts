import { min } from "../bytes/math.js";
import { REFUSED } from "./failure.js";
import type { Session } from "./session.js";

/** gdb gives up on a packet after three or four tries, so on a noisy line they must stay short. */
const NOISY_LINE_PACKET_SIZE = 1024;

/** `qSupported`, which opens a conversation. */
export function installHandshake(session: Session): void {
  const { request, reply } = session;
  const answer = (): void => {
    // A serial line signals no hang-up, so this may be all there is to tell a new client by.
    if (session.link.hasAcks()) session.disconnect();
    const size = request.bytes.length;
    reply
      .text("PacketSize=")
      .number(session.uart.reliable ? size : min(size, NOISY_LINE_PACKET_SIZE));
    session.negotiate();
  };
  session.on("qSupported", answer);
  session.on("qSupported:", answer);
}

/** What a stub without run control answers, for a target that is always stopped. */
export function installStoppedTarget(session: Session): void {
  const reply = session.reply;
  session.on("?", () => void reply.text("S05"));
  session.on("qAttached", () => void reply.text("1"));
  for (const name of "HD") session.on(name, () => {});
  for (const name of "cCsS") session.on(name, () => REFUSED);
}
