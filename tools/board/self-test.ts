// The steps of `xs-gdbstub check`. Each leaves the board as the next one needs it.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { hex } from "../formats/hex.js";
import { BoardError, printable, type StubClient } from "./stub-client.js";

const [R0, R1, SP, PC] = [0, 1, 13, 15];
const CPUID = 0xe000_ed00;

// prettier-ignore
const PROGRAM = Buffer.from(Uint16Array.of(
  0x2000, // movs r0, #0
  0x3001, // adds r0, #1
  0x3001, // adds r0, #1    BREAK_AT
  0x6809, // ldr  r1, [r1]  FAULT_AT, since r1 is odd
  0x3001, // adds r0, #1    LOOP_AT
  0xe7fd, // b    LOOP_AT
).buffer);
const [BREAK_AT, FAULT_AT, LOOP_AT] = [4, 6, 8];
/** `wfi; b .-2`, which is what a board holds after power-on. */
const IDLE_PROGRAM = Buffer.from("30bffde7", "hex");

const RUN_MS = 100;
const TRANSFER_BYTES = 8192;

/** One step's outcome. `detail` is what it measured, or why it failed. */
export interface StepResult {
  readonly name: string;
  readonly passed: boolean;
  readonly detail: string;
  readonly milliseconds: number;
}

function expectEqual(what: string, actual: number, expected: number): void {
  if (actual !== expected) throw new BoardError(`${what} is ${hex(actual)}, not ${hex(expected)}.`);
}

function rate(bytes: number, milliseconds: number): string {
  return `${(bytes / milliseconds).toFixed(1)} KB/s`;
}

function steps(client: StubClient): Record<string, () => Promise<string>> {
  let [ramStart, ramSize, loopCount] = [0, 0, 0];

  async function expectStopAt(offset: number, r0: number): Promise<string> {
    expectEqual("the pc", await client.readRegister(PC), ramStart + offset);
    expectEqual("r0", await client.readRegister(R0), r0);
    return `stopped at ${hex(ramStart + offset)}`;
  }

  async function expectProgress(): Promise<string> {
    const before = loopCount;
    loopCount = await client.readRegister(R0);
    if (loopCount === before) throw new BoardError("the program did not run.");
    return `the program had looped ${(loopCount - before) >>> 0} times`;
  }

  /** Resolves to the milliseconds that each way took. */
  async function writeAndCompare(bytes: Buffer): Promise<[write: number, read: number]> {
    const start = performance.now();
    await client.writeMemory(ramStart, bytes);
    const middle = performance.now();
    const found = await client.readMemory(ramStart, bytes.length);
    const at = bytes.findIndex((byte, index) => byte !== found[index]);
    if (at >= 0) expectEqual(`the byte at ${hex(ramStart + at)}`, found[at], bytes[at]);
    return [middle - start, performance.now() - middle];
  }

  return {
    async attach() {
      const features = await client.attach();
      await client.request("?", /^[STWX]/);
      const cpu = (await client.readMemory(CPUID, 4)).readUInt32LE();
      return `CPUID ${hex(cpu)}, ${printable(features.split(";")[0])}`;
    },
    async load() {
      await client.monitor("reset");
      await client.request("?", /^T/);
      ramStart = await client.readRegister(PC);
      ramSize = (await client.readRegister(SP)) - ramStart;
      await writeAndCompare(PROGRAM);
      await client.writeRegister(R1, ramStart + 1);
      return `${ramSize / 1024} KiB of RAM at ${hex(ramStart)}`;
    },
    async break() {
      const breakpoint = `0,${(ramStart + BREAK_AT).toString(16)},2`;
      await client.request(`Z${breakpoint}`);
      await client.request("c", /^T05/);
      await client.request(`z${breakpoint}`);
      return expectStopAt(BREAK_AT, 1);
    },
    async step() {
      await client.request("s", /^T05/);
      return expectStopAt(FAULT_AT, 2);
    },
    async fault() {
      await client.request("c", /^T0a/);
      loopCount = 2;
      return `SIGBUS, ${await expectStopAt(FAULT_AT, loopCount)}`;
    },
    async "Ctrl-C"() {
      await client.writeRegister(PC, ramStart + LOOP_AT);
      client.send("c");
      await sleep(RUN_MS);
      client.interrupt();
      const reply = await client.reply();
      if (!reply.startsWith("T02")) throw new BoardError(`it stopped with "${printable(reply)}".`);
      return expectProgress();
    },
    async reconnect() {
      await client.request("D");
      await client.close();
      await sleep(RUN_MS);
      await client.open();
      await client.attach();
      await client.request("?", /^T02/);
      return expectProgress();
    },
    async transfer() {
      const outputLength = Math.min(TRANSFER_BYTES, ramSize);
      const data = createHash("shake128", { outputLength }).digest();
      const [write, read] = await writeAndCompare(data);
      return `write ${rate(data.length, write)}, read ${rate(data.length, read)}`;
    },
    async reset() {
      await client.writeMemory(ramStart, IDLE_PROGRAM);
      await client.monitor("reset");
      return printable((await client.monitor("heap")).trim());
    },
  };
}

/** Runs the steps on an open client, up to the first that fails. */
export async function* selfTest(client: StubClient): AsyncGenerator<StepResult> {
  for (const [name, step] of Object.entries(steps(client))) {
    const start = performance.now();
    const outcome = await step().then(
      (detail) => ({ passed: true, detail }),
      (error: Error) => ({ passed: false, detail: error.message }),
    );
    yield { name, ...outcome, milliseconds: performance.now() - start };
    if (!outcome.passed) return;
  }
}
