// An app that never rests once it has started: arithmetic, calls, objects, strings and collections.

function fibonacci(n: number): number {
  return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

function work(): number {
  const readings = Array.from({ length: 40 }, (_, id) => ({ id, value: (id * 37) % 101 }));
  readings.sort((a, b) => a.value - b.value);
  const mean = readings.reduce((sum, { value }) => sum + value / readings.length, 0);
  return JSON.parse(JSON.stringify(readings)).length + Math.round(mean) + fibonacci(12);
}

setTimeout(() => {
  for (;;) console.log(work());
}, 500);
