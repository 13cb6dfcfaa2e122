// Corrects wrong results of XS 13.3, for the host and for a board alike.
// test/fixtures/runtime/values.js compares each with Node.

/** What to find in one of XS's files, and what to put in its place, as `replace` takes them. */
export type SourceEdit = [find: RegExp, replacement: string];

/** The C that says whether a pattern's character set has just one member. */
function isOne(set: string): string {
  return `${set}->characters[0] == 2 && ${set}->characters[1] + 1 == ${set}->characters[2]`;
}

export const FIXES: Record<string, SourceEdit[]> = {
  "xsBigInt.c": [
    // The least 64-bit integer has no positive counterpart.
    [/value = -value;(\s+sign = 1;\s+\}\s+if \()value/g, "value = -(txU8)value;$1(txU8)value"],
    // A negative number's right shift rounds down only if it loses bits.
    [
      /if \(b->data\[0\]\)(?=\s+r = fxBigInt_uadd)/g,
      "if (fxBigInt_iszero(r) || fxBigInt_ucomp(fxBigInt_ulsl1(the, C_NULL, r, b->data[0]), a))",
    ],
    // `asIntN` and `asUintN` must see that a result of several words is zero.
    [/fxBigInt_uand\(the, C_NULL, arg, mask\)/g, "fxBigInt_fit(the, $&)"],
  ],
  "xsCode.c": [
    // A static field may make an instance, whose own fields must be ready by then.
    [/(if \(self->constructorInit\) \{[^}]+\})\s+(if \(self->instanceInit\) \{[^}]+\})/g, "$2 $1"],
  ],
  "xsDataView.c": [
    // A value may have 64 bits, and a Cortex-M0+ faults on an unaligned word.
    [
      /c_read32\((data->[^)]+)\);/g,
      `0; if (sizeof value == 4 && (uintptr_t)($1) % 4 == 0) value = *(txU4 *)($1);
      else c_memcpy(&value, $1, sizeof value);`,
    ],
  ],
  "xsDate.c": [
    // 3/1/2024 starts with its month.
    [
      /if \(c == '\/'\) \{\s+c = [^;]+;\s+if [^{]+\{\s+dt.date = [^;]+;/g,
      `$& if (aValue <= 12) {
        dt.year = dt.date + (dt.date < 50 ? 2000 : dt.date < 100 ? 1900 : 0);
        dt.date = dt.month + 1;
        dt.month = aValue - 1;
      }`,
    ],
    // A field that is out of range makes the text invalid, and does not carry.
    [
      /dt.year \*= yearSign;/g,
      `if (dt.month > 11 || dt.date < 1 || dt.date > 31) goto fail;
      if (dt.hours > 24 || dt.minutes > 59 || dt.seconds > 59) goto fail; $&`,
    ],
  ],
  "xsdtoa.c": [
    // `toPrecision` keeps its trailing zeros.
    [/thePrecision - count - decpt \+ 1/g, "thePrecision - decpt"],
    // `toFixed(0)` of a number below 1 has no point, and rounds a half up.
    [/\*result\+\+ = '0';(?=\s+\*result\+\+ = '\.';)/g, "$& if (start < stop || pad > 0)"],
    [/case 'f':\s+mode = 3;/g, "$& if (!thePrecision && c_fabs(theValue) == 0.5) theValue *= 2;"],
  ],
  "xsJSON.c": [
    // A list of keys also picks properties that are inherited or not enumerable.
    [/(?<=if \()mxBehaviorGetOwnProperty\(the, anInstance, at->/g, "theStringifier->keys || $&"],
    // A key can be an index of 2^31 or more.
    [
      /mxPushInteger\(\(txInteger\)(at->value.at.index)\);/g,
      "{ $& if ($1 > INT32_MAX) fxKeyAt(the, XS_NO_ID, $1, the->stack); }",
    ],
  ],
  "xsMapSet.c": [
    // The last entry stays in the list when it is deleted, or a loop would miss what is added next.
    [/^void fxPurgeEntries\([^}]+XS_DONT_ENUM_FLAG/gm, "$& && slot->next && slot->next->next"],
  ],
  "xsMath.c": [
    // A float does not hold every integer.
    [/(^void fx_Math_fround\([^}]+?)if \(XS_INTEGER_KIND[^}]+\}/gm, "$1"],
  ],
  "xsre.c": [
    // Without the `u` flag, the dash in `[\w-.]` is just a dash.
    [
      /^void\* fxCharSetRange\([^;{]+\{/gm,
      `$& if (!(parser->flags & XS_REGEXP_U) && !(${isOne("set1")} && ${isOne("set2")})) {
        set1 = fxCharSetCanonicalizeSingle(parser, set1);
        set1 = fxCharSetOr(parser, set1, fxCharSetCanonicalizeSingle(parser, set2));
        return fxCharSetOr(parser, set1, fxCharSetSingle(parser, '-'));
      }`,
    ],
  ],
  "xsRun.c": [
    // `--` leaves the integers at their least.
    [/(?<=integer != )-2147483647/g, "INT32_MIN"],
  ],
};
