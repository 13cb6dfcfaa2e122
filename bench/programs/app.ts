// The workloads of bench/board-app.ts. The LED is on for the length of each.
import { addMonitorCommand, LED_PIN, Pin, setTimeout } from "xs-gdbstub/app";

function unreached(): never {
  throw new Error("A workload gave no result");
}

function loop(): number {
  let sum = 0;
  for (let index = 0; index < 3000; index++) sum = (sum + index * 3) & 0xffff;
  return sum;
}

function fib(n: number): number {
  if (n < 2) return n;
  return fib(n - 1) + fib(n - 2);
}

class Average {
  #samples: { value: number }[] = [];

  add(value: number): number {
    this.#samples.push({ value });
    if (this.#samples.length > 4) this.#samples.shift();
    return this.#samples.reduce((sum, sample) => sum + sample.value, 0);
  }
}

function objects(): number {
  const average = new Average();
  let last = 0;
  for (let value = 0; value < 100; value++) last = average.add(value);
  return last;
}

/** The worst case, since each statement's mark costs the same. */
function shortStatements(): number {
  let [a, b] = [1, 2];
  for (let index = 0; index < 2000; index++) {
    const kept = a;
    a = b;
    b = kept;
  }
  return a;
}

const led = new Pin(LED_PIN, "output");
led.write(false);

function start(): void {
  for (const workload of [loop, () => fib(15), objects, shortStatements]) {
    led.write(true);
    if (workload() === 0) unreached();
    led.write(false);
  }
}

addMonitorCommand("start", "Run the workloads", () => void setTimeout(start, 20));
