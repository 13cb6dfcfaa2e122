declare function native(name: string): never;

const enum Limit {
  Depth = 2,
  Entries = 100,
  LineLength = 72,
}

/**
 * Describes a value much as Node's `util.inspect` does, and calls none of its getters.
 *
 * The helpers are inner functions because XS keeps a function in the heap for as long as it exists,
 * and nearly every app has this one.
 */
export function inspect(root: unknown): string {
  if (typeof root === "number") return Object.is(root, -0) ? "-0" : String(root);
  const ancestors: object[] = [];
  /** The objects that contain themselves, in the order of their numbers. */
  const circular: object[] = [];

  const quote = (text: string): string => {
    const mark = ["'", '"', "`"].find((each) => !text.includes(each)) ?? "'";
    const escaped = JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"');
    return mark + escaped.replaceAll(mark, `\\${mark}`) + mark;
  };

  // Built-in constructors have no `name` of their own here.
  const nameOf = (target: unknown): string => {
    if (typeof target !== "function") return "";
    const name: unknown = Object.getOwnPropertyDescriptor(target, "name")?.value;
    if (typeof name === "string") return name;
    return (native("xs_inspect_function_name") as (target: unknown) => string)(target);
  };

  const plural = (count: number, noun: string): string =>
    `${count} ${noun}${count === 1 ? "" : "s"}`;

  const describeProperty = (owner: object, key: string | symbol): string => {
    const { get, set, value } = Object.getOwnPropertyDescriptor(owner, key)!;
    const accessors = [get && "Getter", set && "Setter"].filter(Boolean).join("/");
    return accessors ? `[${accessors}]` : describe(value);
  };

  const describeKey = (key: string | symbol): string => {
    if (typeof key === "symbol") return `[${key.toString()}]`;
    return /^[A-Za-z_]\w*$/.test(key) ? key : quote(key);
  };

  const elementsOf = (list: ArrayLike<unknown>): string[] => {
    const entries: string[] = [];
    let index = 0;
    while (index < list.length && entries.length < Limit.Entries) {
      const start = index;
      while (index < list.length && !(index in list)) index++;
      if (index > start) entries.push(`<${plural(index - start, "empty item")}>`);
      else entries.push(describe(list[index++]));
    }
    if (index < list.length) entries.push(`... ${plural(list.length - index, "more item")}`);
    return entries;
  };

  const entriesOf = (collection: Map<unknown, unknown> | Set<unknown>): string[] => {
    const entries: string[] = [];
    for (const [key, value] of collection.entries()) {
      if (entries.length === Limit.Entries) {
        return [...entries, `... ${plural(collection.size - Limit.Entries, "more item")}`];
      }
      const start = collection instanceof Map ? `${describe(key)} => ` : "";
      entries.push(start + describe(value));
    }
    return entries;
  };

  const describePromise = (promise: Promise<unknown>): string => {
    const outcome: { state?: string; result?: unknown } = {};
    (native("xs_inspect_promise") as (promise: unknown, into: object) => void)(promise, outcome);
    if (outcome.state === "pending") return "<pending>";
    return (outcome.state === "rejected" ? "<rejected> " : "") + describe(outcome.result);
  };

  const describeBytes = (buffer: ArrayBuffer): string => {
    const shown = new Uint8Array(buffer, 0, Math.min(buffer.byteLength, Limit.Entries / 2));
    const digits = Array.from(shown, (byte) => byte.toString(16).padStart(2, "0"));
    const rest = buffer.byteLength - shown.length;
    if (rest > 0) digits.push(`... ${plural(rest, "more byte")}`);
    return `[Uint8Contents]: <${digits.join(" ")}>`;
  };

  /** What a built-in object holds apart from its properties. */
  const contentsOf = (value: object): string[] => {
    if (value instanceof Map || value instanceof Set) return entriesOf(value);
    if (value instanceof WeakMap || value instanceof WeakSet) return ["<items unknown>"];
    if (value instanceof Promise) return [describePromise(value)];
    if (value instanceof ArrayBuffer) {
      return [describeBytes(value), `byteLength: ${value.byteLength}`];
    }
    if (!(value instanceof DataView)) return [];
    return [`byteLength: ${value.byteLength}`, `byteOffset: ${value.byteOffset}`];
  };

  const describeError = (error: Error): string => {
    const lines = String(error.stack ?? error).split("\n");
    // A frame with no file says little, and most such are the runtime's.
    const kept = lines.filter((line) => !/^ at .*\(\)$/.test(line));
    const text = kept.map((line) => line.replace(/^ at /, "    at ")).join("\n");
    return text.includes("\n    at ") ? text : `[${text}]`;
  };

  /** The text of an object that needs no braces, unless it has properties too. */
  const summaryOf = (value: object, className: string): string | undefined => {
    if (value instanceof Error) return describeError(value);
    if (value instanceof RegExp) return String(value);
    if (value instanceof Date) return isNaN(+value) ? "Invalid Date" : value.toISOString();
    if (value instanceof Number || value instanceof String || value instanceof Boolean) {
      return `[${className}: ${describe(value.valueOf())}]`;
    }
    if (typeof value !== "function") return undefined;
    const name = nameOf(value);
    const isClass = Object.getOwnPropertyDescriptor(value, "prototype")?.writable === false;
    if (isClass) return `[class ${name || "(anonymous)"}]`;
    return `[${className}${name ? `: ${name}` : " (anonymous)"}]`;
  };

  /** On one line if it fits, and else with an entry, or a row of short elements, on each. */
  const layOut = (open: string, entries: string[], close: string): string => {
    if (entries.length === 0) return open + close;
    const width = Limit.LineLength - 2 * ancestors.length;
    const line = `${open} ${entries.join(", ")} ${close}`;
    if (line.length <= width && !line.includes("\n")) return line;
    const hasRows = close === "]" && entries.every((entry) => entry.length <= 16);
    const rows: string[] = [];
    for (const entry of entries) {
      const last = rows.length - 1;
      if (hasRows && last >= 0 && rows[last].length + entry.length < width) {
        rows[last] += `, ${entry}`;
      } else rows.push(entry);
    }
    return `${open}\n  ${rows.join(",\n").replaceAll("\n", "\n  ")}\n${close}`;
  };

  /** What a Map's or a Set's iterator has left. */
  const describeIterator = (value: object, tag: string): string | undefined => {
    type Copy = Iterable<unknown> & { entries: boolean };
    const copy: (value: object) => Copy | undefined = native("xs_inspect_copy_iterator");
    const rest = copy(value);
    if (!rest) return undefined;
    if (ancestors.length > Limit.Depth) return `[Object [${tag}]]`;
    const entries: string[] = [];
    let more = 0;
    ancestors.push(value);
    for (const item of rest) {
      if (entries.length < Limit.Entries) entries.push(describe(item));
      else more++;
    }
    ancestors.pop();
    if (more > 0) entries.push(`... ${plural(more, "more item")}`);
    const title = rest.entries ? tag.replace("Iterator", "Entries") : tag;
    return layOut(`[${title}] {`, entries.length > 0 ? entries : [""], "}");
  };

  const describeObject = (value: object): string => {
    const prototype = Object.getPrototypeOf(value);
    const tag = (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag];
    const asIterator = tag && describeIterator(value, tag);
    if (asIterator) return asIterator;
    const name = prototype ? nameOf(prototype.constructor) : "[Object: null prototype]";
    // An iterator has only its tag to tell it from an empty object.
    const className = name === "Object" && tag ? `Object [${tag}]` : name || tag || "Object";
    const isTyped = ArrayBuffer.isView(value) && !(value instanceof DataView);
    const list = isTyped || Array.isArray(value) ? (value as unknown as unknown[]) : undefined;
    const summary = summaryOf(value, className);
    // Listing a long array's keys would take more of the heap than the array does.
    const hasIndexes = list !== undefined || value instanceof String;
    const names = isTyped || (list && list.length > Limit.Entries) ? [] : Object.keys(value);
    const keys = [
      ...(hasIndexes ? names.filter((name) => !/^\d+$/.test(name)) : names),
      ...Object.getOwnPropertySymbols(value).filter((symbol) =>
        Object.prototype.propertyIsEnumerable.call(value, symbol),
      ),
    ];
    const hasCause = value instanceof Error && "cause" in value && !keys.includes("cause");
    if (summary !== undefined && keys.length === 0 && !hasCause) return summary;

    const size = value instanceof Map || value instanceof Set ? value.size : list?.length;
    const isPlain = className === (list ? "Array" : "Object");
    const title = summary ?? (isPlain ? "" : className + (size === undefined ? "" : `(${size})`));
    const isEmpty = keys.length === 0 && (size === 0 || (isPlain && !list));
    if (ancestors.length > Limit.Depth && !isEmpty) return prototype ? `[${className}]` : className;

    ancestors.push(value);
    const entries = list ? elementsOf(list) : contentsOf(value);
    for (const key of keys) entries.push(`${describeKey(key)}: ${describeProperty(value, key)}`);
    if (hasCause) entries.push(`[cause]: ${describe((value as Error).cause)}`);
    ancestors.pop();
    const number = circular.indexOf(value) + 1;
    const start = (number ? `<ref *${number}> ` : "") + (title && `${title} `);
    return list ? layOut(`${start}[`, entries, "]") : layOut(`${start}{`, entries, "}");
  };

  const describe = (value: unknown): string => {
    if (typeof value === "string") return quote(value);
    if (typeof value === "bigint") return `${value}n`;
    if (Object.is(value, -0)) return "-0";
    if (typeof value !== "function" && (typeof value !== "object" || !value)) return String(value);
    if (!ancestors.includes(value)) return describeObject(value);
    if (!circular.includes(value)) circular.push(value);
    return `[Circular *${circular.indexOf(value) + 1}]`;
  };

  return describe(root);
}
