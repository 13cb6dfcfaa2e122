const CLEAR_LINE = "\r\x1b[K";

/** Prints an app's log on stdout. On a terminal, a line below the log shows the board's LED. */
export class Display {
  #status = "";
  /** The start of a line of the log, which waits so that the LED's line does not overwrite it. */
  #unfinishedLine = "";

  log(text: string): void {
    const whole = this.#unfinishedLine + text;
    const end = whole.lastIndexOf("\n") + 1;
    this.#unfinishedLine = whole.slice(end);
    if (end === 0) return;
    if (this.#status) process.stderr.write(CLEAR_LINE);
    process.stdout.write(whole.slice(0, end));
    if (this.#status) process.stderr.write(this.#status);
  }

  /** `duty` is from 0 to 1. */
  showLed(duty: number): void {
    if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
    const level = duty === 1 ? "on" : `${Math.max(1, Math.round(duty * 100))}%`;
    const status = duty === 0 ? "LED ○ off" : `LED ● ${level}`;
    if (status !== this.#status) process.stderr.write(CLEAR_LINE + status);
    this.#status = status;
  }

  /** Leaves the LED's last state on the screen. */
  finish(): void {
    if (this.#unfinishedLine) this.log("\n");
    if (this.#status) process.stderr.write("\n");
    this.#status = "";
  }
}
