// Blinks Fibonacci numbers. Debug it with `npm start -- app`, or `xs-gdbstub debug app.ts`.
import { LED_PIN, Pin, setTimeout } from "xs-gdbstub/app";

interface Point {
  x: number;
  y: number;
  label: string;
}

const led = new Pin(LED_PIN, "output");
const points: Point[] = [
  { x: 1, y: 2, label: "p" },
  { x: 3, y: 4, label: "q" },
];
const blinks = new Map<string, number>();

function fib(n: number): number {
  if (n < 2) return n;
  const a = fib(n - 1);
  const b = fib(n - 2);
  return a + b;
}

function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

async function blink({ y, label }: Point): Promise<void> {
  const count = fib(y);
  for (let turn = 0; turn < 2 * count; turn++) {
    led.write(turn % 2 === 0);
    await sleep(100);
  }
  blinks.set(label, count);
  console.log(`${label}: ${count}`);
}

async function main(): Promise<void> {
  for (;;) {
    for (const point of points) await blink(point);
    await sleep(1000);
  }
}

void main();
