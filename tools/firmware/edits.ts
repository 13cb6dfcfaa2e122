/** Text for the place of a script's characters from `start` to `end`. */
export interface TextEdit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The script with these edits, which must not overlap. */
export function applyEdits(script: string, edits: readonly TextEdit[]): string {
  let edited = "";
  let copiedTo = 0;
  for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start)) {
    edited += script.slice(copiedTo, start) + text;
    copiedTo = end;
  }
  return edited + script.slice(copiedTo);
}
