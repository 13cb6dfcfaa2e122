import type { Routine } from "./outline.js";
import type { PlacedVariable } from "./variables.js";

/** A range of a routine's statements, by their indexes, and the variables that gdb lists there. */
export interface LexicalBlock {
  readonly start: number;
  readonly end: number;
  /** Each has a value from the statement `ready` on. */
  readonly variables: { readonly slot: PlacedVariable; readonly ready: number }[];
  /** The names that the next declaration brings. */
  readonly pending: string[];
  readonly blocks: LexicalBlock[];
}

interface Span {
  readonly slot: PlacedVariable;
  readonly scopeStart: number;
  readonly start: number;
  readonly ready: number;
  readonly end: number;
}

function spanOf(routine: Routine, slot: PlacedVariable): Span {
  const { statements } = routine;
  const whole = { scopeStart: 0, start: 0, ready: 0, end: Infinity };
  const own = slot.variable?.routine === routine ? slot.variable : whole;
  let { start } = own;
  // A second block on one line would give a breakpoint there a second location.
  while (start > own.scopeStart && statements[start - 1].line === statements[start]?.line) start--;
  return { ...own, slot, start, end: Math.min(own.end, statements.length) };
}

/**
 * A variable's block starts after its declaration. Up to there it is shown as not initialized, in a
 * block that ends: some IDEs list the variables again only when one of them goes out of scope.
 */
export function blocksOf(routine: Routine, slots: readonly PlacedVariable[]): LexicalBlock {
  const spans = slots.map((slot) => spanOf(routine, slot)).filter(({ ready, end }) => ready < end);
  const parts = spans.flatMap((span) => {
    const { slot, ready, start, end, scopeStart } = span;
    const earlier = spans.filter((each) => each.end >= end && each.start < start);
    const from = Math.max(scopeStart, ...earlier.map((each) => each.start));
    return [
      { start, end, add: (block: LexicalBlock) => block.variables.push({ slot, ready }) },
      { start: from, end: start, add: (block: LexicalBlock) => block.pending.push(slot.name) },
    ];
  });

  const newBlock = (start: number, end: number): LexicalBlock => ({
    start,
    end,
    variables: [],
    pending: [],
    blocks: [],
  });
  const open = [newBlock(0, routine.statements.length)];
  for (const { start, end, add } of parts.sort((a, b) => a.start - b.start || b.end - a.end)) {
    if (start >= end) continue;
    while (open.at(-1)!.end <= start) open.pop();
    const outer = open.at(-1)!;
    if (start > outer.start || end < outer.end) {
      open.push(newBlock(start, Math.min(end, outer.end)));
      outer.blocks.push(open.at(-1)!);
    }
    add(open.at(-1)!);
  }
  return open[0];
}
