import assert from "node:assert/strict";
import { join } from "node:path";
import { at } from "../../../support/app-board.js";
import { assertInOrder } from "../../../support/assert-in-order.js";
import { failing } from "../../../support/gdb.js";
import { projectRoot } from "../../../support/process.js";

const PRINTERS = `source ${join(projectRoot, "hal/cortex-m/debug/printers.py")}`;
const BAD = "nan(0xbadbadbadbad)";

/** Each expression, what gdb prints for it, and what it prints with the printers if that differs. */
const VALUES = [
  ["count", "3"],
  ["count * 2 + points[1].x / 2", "7.5"],
  ["isOn", "true"],
  ["greeting", '"hi é😀"'],
  ["limit", "{undefined}", "undefined"],
  ["nothing", "null"],
  ["mode", "Mode::On", "Mode.On"],
  ["points[1]", '{x = 3, y = 4, label = "q"}'],
  ["points", '{{x = 1, y = 2, label = "p"}, {x = 3, y = 4, label = "q"}}'],
  ["nested", "{size = 2, inner = {isDeep = true}, list = {1.5}}"],
  ["grid", "{{1, 2}, {3}}"],
  ["grid[1][0]", "3"],
  ["sizeof points / sizeof points[0]", "2"],
  ["none", "<empty>", "[]"],
  ["bytes", "{0, 65, 255}"],
  ["bytes[2] & 0x0f", "15"],
  ["words", "{-1, 70000}"],
  ["floats", "{0.5}"],
  ["ages", '{{key = "ann", value = 31}, {key = "bob", value = 42}}'],
  ["seen", '{"a", "b"}'],
  ["scores", '{{key = "red", value = 1}}'],
  [
    "shop",
    `{orders = , "[{id: 1, tags: ['new']}, {id: 2, discount: 5, tags: []}]"}`,
    '{orders = {{id = 1, note = undefined, discount = undefined, tags = {"new"}}, {id = 2, note = undefined, discount = 5, tags = []}}}',
  ],
  ["shop.orders[1].discount + 1", "6"],
  ["shop.orders[0].note == undefined", "true"],
  ["figures", '{{kind = "square", radius = undefined, side = 2}}'],
  ["sensor", '{name = "sensor", celsius = 21.5}'],
  [
    "chain",
    "{value = 1, next = {value = 2, next = <null>}}",
    "{value = 1, next = {value = 2, next = null}}",
  ],
  ["nobody", "{name = <object is null>, celsius = <object is null>}", "null"],
  ["ring.next.next.next.next.next.next.value", "1"],
  ["many[139].names", '{"n139"}'],
  ["mixed", '{{number = 1}, {string = "two"}, {null}}', '{1, "two", null}'],
  ["parsed.net.host", '"a"'],
  ["parsed.entries[2].value", `{array = "[1, 'b']", entries = }`, '{1, "b"}'],
  ["big", '(description) "1099511627776n"', "1099511627776n"],
  ["failure", '{name = "RangeError", message = "too far"}'],
  ["wrong", '{x = "one", y = undefined, label = 5}'],
  ["notNumber", BAD, "'1'"],
  ["(actual) notNumber", `{"'1'"}`, "{'1'}"],
  ["notString", '<a number> ""', "1"],
  ["notBoolean", "<a number>", "1"],
  ["notArray", "<a number>"],
  ["notObject", "{x = <unavailable>, y = <unavailable>, label = <unavailable>}", "1"],
  ["trap", "{x = <a getter>, y = undefined, label = undefined}"],
  [
    "hidden",
    '{object = "{x: <a getter>, toString: [Function: toString]}", entries = }',
    "{x = <a getter>, toString = [Function: toString]}",
  ],
  ["looks", "0"],
];

function printed(output) {
  return [...output.matchAll(/^\$\d+ = (.*)/gm)].map(([, value]) => value);
}

export function valueTests(board) {
  const stop = [`tbreak ${at("values")}`, "continue"];

  for (const [title, setup, column] of [
    ["with no Python", [], 1],
    ["with the printers", [PRINTERS], 2],
  ]) {
    it(`prints each kind of value ${title}, and runs no code and allocates nothing for it`, async () => {
      const prints = VALUES.map(([expression]) => `print ${expression}`);
      const output = await board.debug(
        "values",
        ...setup,
        ...stop,
        "monitor heap",
        ...prints,
        "output ring",
        "monitor heap",
      );
      const pairs = (values) => values.map((value, index) => `${VALUES[index][0]}: ${value}`);
      assert.deepEqual(pairs(printed(output)), pairs(VALUES.map((row) => row[column] ?? row[1])));
      const [before, after] = output.match(/XS heap.*/g);
      assert.equal(after, before);
    });
  }

  it("prints an array with more items than the board has windows", async () => {
    const output = await board.debug("values", ...stop, "set print elements 1000", "print many");
    const items = Array.from({ length: 140 }, (_, id) => `{id = ${id}, names = {"n${id}"}}`);
    assert.deepEqual(printed(output), [`{${items.join(", ")}}`]);
  });

  it("sets numbers and booleans wherever they are, and refuses the rest", async () => {
    const changes = [
      "count = 0.5",
      "isOn = false",
      "nested.size += 1",
      "points[0].x = -7",
      "bytes[1] = 200",
      "ages[1].value = 43",
    ];
    const output = await board.debug(
      "values",
      ...[...stop, ...changes.map((change) => `set var ${change}`)],
      ...["title = 0", "limit.number = 1", "trap.x = 1"].map((change) =>
        failing(`set var ${change}`, /Cannot access memory|no member/),
      ),
      ...["points[2]", "none[0]", "notArray[0]"].map((item) =>
        failing(`print ${item}`, /Cannot access memory|no such vector/),
      ),
      "finish",
    );
    assertInOrder(output, "0.5 false 3 -7 200 43 a\n", 'Value returned is $1 = "hi é😀"');
  });

  it("keeps the variables of two modules apart, and knows an import by its new name", async () => {
    const output = await board.debug(
      "recursion",
      ...[
        `tbreak ${at("fib-sum")}`,
        "continue",
        "print calls",
        "info locals",
        "up 3",
        "print calls",
        "print bounds",
        "info locals",
      ],
    );
    assertInOrder(
      output,
      "$1 = 1\nb = 0\na = 1\n",
      "$2 = 100\n$3 = {low = 1, high = 9}\nresult = <not initialized>",
    );
  });

  it("shows plain JavaScript, with the types of what is passed where those are known", async () => {
    const output = await board.debug(
      "untyped",
      ...[`tbreak ${at("drain")} if amount == 4`, "continue", "print this", "print left + 1"],
      ...["tbreak area", "continue", "print box", "print box.width + 1"],
    );
    const box = '{object = "{width: 2, height: 3}", width = 2, height = 3, entries = }';
    assert.deepEqual(printed(output), ["{litres = 10}", "7", box, "3"]);
  });

  it("has operators for an `any`, and $length, with the printers", async () => {
    const expressions = [
      "mixed[0] + 1",
      "limit == undefined",
      "mixed[1] == 2",
      "$length(many)",
      "$length(none)",
      "$length(greeting)",
      "count / 30",
    ];
    const output = await board.debug(
      "values",
      PRINTERS,
      ...stop,
      ...expressions.map((each) => `print ${each}`),
    );
    assert.deepEqual(printed(output), ["2", "true", "false", "140", "0", "6", "0.1"]);
  });
}
