import assert from "node:assert/strict";
import { Child } from "../../support/process.js";

/** gdb in the machine interface, as an IDE drives it. */
export class MiSession {
  #gdb;
  #token = 0;

  constructor(interpreter) {
    // Else, with the connection lost, an attach would go for a process of this machine.
    const settings = [
      "-iex",
      "set auto-connect-native-target off",
      "-iex",
      "set debuginfod enabled off",
    ];
    this.#gdb = new Child("gdb-multiarch", [
      "-nx",
      "-q",
      `--interpreter=${interpreter}`,
      ...settings,
    ]);
  }

  get output() {
    return this.#gdb.output;
  }

  /** Sends commands one by one, none of which may fail. Resolves to the last one's result. */
  async send(...commands) {
    let result;
    for (const command of commands) {
      this.#gdb.write(`${++this.#token}${command}\n`);
      [, result] = await this.#gdb.waitFor(new RegExp(`^${this.#token}\\^(.*)\n`, "m"));
      assert.doesNotMatch(result, /^error/, `${command} failed:\n${this.output.slice(-3000)}`);
    }
    return result;
  }

  /** Sends a command, and asserts that its result fits. */
  async expect(command, pattern) {
    assert.match(await this.send(command), pattern);
  }

  /** Sends a command, and asserts that the stop which follows fits. */
  async expectStop(command, pattern) {
    await this.send(command);
    assert.match((await this.#gdb.waitFor(/^\*stopped.*\n/m))[0], pattern);
  }

  async valueOf(expression) {
    return /value="(.*)"/.exec(await this.send(`-data-evaluate-expression ${expression}`))[1];
  }

  async exit() {
    await this.send("-gdb-exit");
    assert.equal((await this.#gdb.exited).code, 0);
  }
}

/** A command of gdb's ordinary interface, as MI carries it. */
export function typed(command) {
  return `-interpreter-exec console "${command}"`;
}
