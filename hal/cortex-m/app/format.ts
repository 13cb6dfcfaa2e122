import { inspect } from "./inspect.js";

/** What `console.log` prints for these arguments. The first may hold `%s` and the like. */
export function format(values: unknown[]): string {
  const show = (value: unknown): string => (typeof value === "string" ? value : inspect(value));
  // A callback of `map` would take one of the few levels that the C stack has.
  const showFrom = (start: number, texts: string[]): string => {
    for (let index = start; index < values.length; index++) texts.push(show(values[index]));
    return texts.join(" ");
  };
  const template = values[0];
  if (values.length < 2 || typeof template !== "string" || !template.includes("%")) {
    return showFrom(0, []);
  }
  const conversions: Record<string, (value: unknown) => string> = {
    s: (value) => (value instanceof Error ? String(value) : show(value)),
    d: (value) => inspect(typeof value === "bigint" ? value : Number(value)),
    i: (value) => inspect(typeof value === "bigint" ? value : parseInt(String(value))),
    f: (value) => inspect(parseFloat(String(value))),
    j: (value) => String(JSON.stringify(value)),
    o: inspect,
    O: inspect,
    c: () => "",
  };
  let next = 1;
  const text = template.replace(/%([sdifjoOc%])/g, (whole, letter: string) => {
    if (letter === "%") return letter;
    return next < values.length ? conversions[letter](values[next++]) : whole;
  });
  return showFrom(next, [text]);
}
