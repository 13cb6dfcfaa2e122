import { StringDecoder } from "node:string_decoder";
import { DEFAULT_BAUD } from "../../hal/node/serial-line.js";
import * as follow from "../../tools/board/follow.js";
import { Follow, StopSignal } from "../../tools/board/follow.js";
import { BoardError, StubClient } from "../../tools/board/stub-client.js";
import type { Display } from "./display.js";
import { type StartedApp, UNCAUGHT_STATUS } from "./started-app.js";

const SLICE_MS = 50;
const LONGEST_STOP_MS = 2000;
const STOP_REPLY = /^[ST]/;

/**
 * Follows the app on a board that holds its image. The image does not wait for a debugger, so that
 * it also works unplugged. So the app has already begun, and this starts it again.
 */
export async function startSerialApp(port: string, display: Display): Promise<StartedApp> {
  const client = new StubClient(port, DEFAULT_BAUD);
  const decoder = new StringDecoder();
  const onOutput = (bytes: Buffer): void => display.log(decoder.write(bytes));
  let isRunning = false;

  async function awaitStop(milliseconds: number): Promise<string | undefined> {
    const reply = await client.replyWithin(milliseconds, onOutput);
    isRunning = reply === undefined;
    return reply;
  }

  async function stop(): Promise<void> {
    if (!isRunning) return;
    client.interrupt();
    await awaitStop(LONGEST_STOP_MS);
  }

  async function start(): Promise<number> {
    await client.attach();
    await client.monitor("reset");
    await client.request("?", STOP_REPLY);
    await client.monitor(Follow.StartToEnd);
    return follow.freeBytesIn(await client.monitor("heap"));
  }

  await client.open();
  const freeBytes = await start().catch(async (error: unknown) => {
    await client.close();
    throw error;
  });
  return {
    boardName: port,
    freeBytes,
    async advance() {
      if (!isRunning) client.send("c");
      const signal = follow.signalOf((await awaitStop(SLICE_MS)) ?? "");
      if (client.hasLostPort) throw new BoardError(`${port} has gone. Was the board unplugged?`);
      if (signal === StopSignal.UncaughtException) {
        return {
          status: UNCAUGHT_STATUS,
          report: follow.indentFrames(await client.monitor("error")),
        };
      }
      const hasEnded = signal === StopSignal.Trap && !(await client.monitor(Follow.Where));
      return hasEnded ? { status: 0 } : undefined;
    },
    async describePlace() {
      await stop();
      if (!isRunning && (await client.monitor(Follow.Where)) === follow.PENDING_JOBS) {
        client.send(follow.STEP_APP);
        await awaitStop(LONGEST_STOP_MS);
        await stop();
      }
      return follow.describePlace(isRunning ? undefined : await client.monitor(Follow.Where));
    },
    async close() {
      // A stopped app goes on, as it would have with nobody watching.
      if (!isRunning && !client.hasLostPort) await client.request("D").catch(() => {});
      await client.close();
    },
  };
}
