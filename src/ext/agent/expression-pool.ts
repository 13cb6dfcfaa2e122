import { Char } from "../../bytes/char.js";
import { copy, fromHex, skipHex } from "../../bytes/kernels.js";
import type { Request } from "../../stub/request.js";

export const enum ExpressionKind {
  Condition,
  Action,
}

/** The kind, and the length in two bytes. */
export const EXPRESSION_HEADER = 3;
export const EXPRESSION_MARK = 0x58;

/** Skips the `length,hex` that follows an `X`, and returns the length of its bytecode. */
export function skipExpression(request: Request): number {
  const length = request.number();
  const end = request.expect(Char.Comma).start + length * 2;
  if (
    request.malformed ||
    length > 0xffff ||
    skipHex(request.bytes, request.start, request.end) < end
  ) {
    request.malformed = true;
    return 0;
  }
  request.start = end;
  return length;
}

/** Agent expressions, back to back in one array. */
export class ExpressionPool {
  readonly bytes: Uint8Array;
  end = 0;

  constructor(capacity: number) {
    this.bytes = new Uint8Array(capacity);
  }

  get room(): number {
    return this.bytes.length - this.end;
  }

  /** Where the bytecode of the expression at `at` ends, and the next expression starts. */
  after(at: number): number {
    return at + EXPRESSION_HEADER + (this.bytes[at + 1] | (this.bytes[at + 2] << 8));
  }

  /** False if there is no room. */
  append(kind: ExpressionKind, code: Uint8Array, start: number, length: number): boolean {
    if (EXPRESSION_HEADER + length > this.room) return false;
    this.bytes[this.end++] = kind;
    this.bytes[this.end++] = length;
    this.bytes[this.end++] = length >> 8;
    copy(code, start, start + length, this.bytes, this.end);
    this.end += length;
    return true;
  }

  /** Appends the `length,hex` that follows an `X`. False if there is no room. */
  take(kind: ExpressionKind, request: Request): boolean {
    const length = skipExpression(request);
    const start = request.start - length * 2;
    fromHex(request.bytes, start, request.start);
    return this.append(kind, request.bytes, start, length);
  }

  remove(start: number, end: number): void {
    copy(this.bytes, end, this.end, this.bytes, start);
    this.end -= end - start;
  }
}
