// src/bytes/kernels.ts in C, which documents each function. Here a range that does not fit throws.
#include "natives.h"

#define ESCAPE '}'
#define ESCAPE_FLIP 0x20
#define RUN_COUNT_BIAS 29
#define SHORTEST_RUN 3
#define LONGEST_RUN 97
#define CRC_POLYNOMIAL 0x04c11db7u

static const char DIGITS[] = "0123456789abcdef";

static inline int digit_value(unsigned character) {
  if (character - '0' < 10) return character - '0';
  unsigned letter = (character | 0x20) - 'a';
  return letter < 6 ? (int)letter + 10 : -1;
}

static inline bool needs_escape(uint8_t byte) {
  return byte == ESCAPE || (byte <= '*' && (byte == '#' || byte == '$' || byte == '*'));
}

// Room for `count` bytes where the two arguments from `index` on say `array, at`.
static Range output_argument(txMachine *the, int index, int32_t count) {
  int32_t at = integer_argument(the, index + 1);
  return array_range(the, index, at, (int32_t)((uint32_t)at + count));
}

static const uint8_t *text_argument(txMachine *the, int index) {
  txSlot *slot = argument(the, index);
  if (!mxIsStringPrimitive(slot)) mxTypeError("not a string");
  return (const uint8_t *)slot->value.string;
}

void xs_gdb_copy(txMachine *the) {
  Range from = range_argument(the, 0);
  int32_t count = from.end - from.start;
  memmove(output_argument(the, 3, count).start, from.start, count);
}

void xs_gdb_find(txMachine *the) {
  Range range = range_argument(the, 0);
  int32_t first = integer_argument(the, 3), second = integer_argument(the, 4);
  const uint8_t *at = range.start;
  while (at != range.end && *at != first && *at != second) at++;
  return_integer(the, at - range.base);
}

void xs_gdb_digest(txMachine *the) {
  Range range = range_argument(the, 0);
  uint32_t hash = 0;
  for (const uint8_t *at = range.start; at != range.end; at++) hash = hash * 0x2f0b4d01u + *at;
  return_integer(the, hash);
}

void xs_gdb_skip_hex(txMachine *the) {
  Range range = range_argument(the, 0);
  const uint8_t *at = range.start;
  while (at != range.end && digit_value(*at) >= 0) at++;
  return_integer(the, at - range.base);
}

void xs_gdb_parse_hex(txMachine *the) {
  Range range = range_argument(the, 0);
  uint32_t value = 0;
  for (const uint8_t *at = range.start; at != range.end; at++) {
    int digit = digit_value(*at);
    if (digit < 0) return return_integer(the, -1);
    value = value << 4 | digit;
  }
  fxUnsigned(the, mxResult, value);
}

void xs_gdb_format_hex(txMachine *the) {
  uint32_t value = integer_argument(the, 0), width = integer_argument(the, 1);
  if (width > 8) mxRangeError("too wide");
  while (width < 8 && value >> width * 4 != 0) width++;
  Range to = output_argument(the, 2, width);
  for (uint8_t *out = to.end; out != to.start; value >>= 4) *--out = DIGITS[value & 15];
  return_integer(the, to.end - to.base);
}

void xs_gdb_to_hex(txMachine *the) {
  Range from = range_argument(the, 0);
  Range to = output_argument(the, 3, (from.end - from.start) * 2);
  for (uint8_t *out = to.end; out != to.start; out -= 2) {
    uint8_t byte = *--from.end;
    out[-1] = DIGITS[byte & 15];
    out[-2] = DIGITS[byte >> 4];
  }
  return_integer(the, to.end - to.base);
}

void xs_gdb_from_hex(txMachine *the) {
  Range range = range_argument(the, 0);
  if ((range.end - range.start) & 1) return return_integer(the, -1);
  uint8_t *out = range.start;
  for (const uint8_t *at = range.start; at != range.end; at += 2) {
    int high = digit_value(at[0]), low = digit_value(at[1]);
    if ((high | low) < 0) return return_integer(the, -1);
    *out++ = high << 4 | low;
  }
  return_integer(the, out - range.base);
}

void xs_gdb_escape(txMachine *the) {
  Range from = range_argument(the, 0);
  int32_t count = from.end - from.start;
  for (const uint8_t *at = from.start; at != from.end; at++) count += needs_escape(*at);
  Range to = output_argument(the, 3, count);
  if (to.start < from.end && from.start < to.end) mxRangeError("overlapping ranges");
  for (uint8_t *out = to.start; from.start != from.end;) {
    uint8_t byte = *from.start++;
    if (needs_escape(byte)) {
      *out++ = ESCAPE;
      byte ^= ESCAPE_FLIP;
    }
    *out++ = byte;
  }
  return_integer(the, to.end - to.base);
}

void xs_gdb_unescape(txMachine *the) {
  Range range = range_argument(the, 0);
  uint8_t *out = range.start;
  for (const uint8_t *at = range.start; at != range.end;) {
    uint8_t byte = *at++;
    if (byte == ESCAPE) {
      if (at == range.end) return return_integer(the, -1);
      byte = *at++ ^ ESCAPE_FLIP;
    }
    *out++ = byte;
  }
  return_integer(the, out - range.base);
}

void xs_gdb_encode_runs(txMachine *the) {
  Range range = range_argument(the, 0);
  uint8_t *out = range.start;
  for (const uint8_t *at = range.start; at != range.end;) {
    uint8_t byte = *at++;
    *out++ = byte;
    if (at == range.end) break;
    if (byte == ESCAPE) {
      *out++ = *at++;
    } else if (*at == byte) {
      int repeats = 1;
      while (repeats < LONGEST_RUN && at + repeats != range.end && at[repeats] == byte) repeats++;
      if (repeats < SHORTEST_RUN) continue;
      if (repeats == 6 || repeats == 7) repeats = 5;
      *out++ = '*';
      *out++ = repeats + RUN_COUNT_BIAS;
      at += repeats;
    }
  }
  return_integer(the, out - range.base);
}

void xs_gdb_match_text(txMachine *the) {
  Range range = range_argument(the, 0);
  const uint8_t *at = range.start;
  for (const uint8_t *text = text_argument(the, 3); *text; text++) {
    if (at == range.end || *at++ != *text) return return_integer(the, -1);
  }
  return_integer(the, at - range.base);
}

// XS holds NUL as two bytes and, in CESU-8, a surrogate pair as six. Puts the UTF-8 for the next
// part of `text` in `bytes`, and returns its length.
static int next_utf8(const uint8_t **text, uint8_t bytes[4]) {
  const uint8_t *in = *text;
  if (in[0] == 0xed && in[1] >> 4 == 0xa && in[3] == 0xed && in[4] >> 4 == 0xb) {
    unsigned plane = (in[1] & 15) + 1;
    bytes[0] = 0xf0 | plane >> 2;
    bytes[1] = 0x80 | (plane & 3) << 4 | (in[2] >> 2 & 15);
    bytes[2] = 0x80 | (in[2] & 3) << 4 | (in[4] & 15);
    bytes[3] = in[5];
    *text += 6;
    return 4;
  }
  bytes[0] = in[0] == 0xc0 ? 0 : in[0];
  *text += in[0] == 0xc0 ? 2 : 1;
  return 1;
}

void xs_gdb_encode_text(txMachine *the) {
  const uint8_t *text = text_argument(the, 0);
  int32_t at = integer_argument(the, 2), end = integer_argument(the, 3);
  uint8_t *to = array_range(the, 1, at < end ? at : end, end).base;
  while (*text) {
    uint8_t bytes[4];
    int count = next_utf8(&text, bytes);
    for (int index = 0; index < count; index++, at++) {
      if ((uint32_t)at < (uint32_t)end) to[at] = bytes[index];
    }
  }
  return_integer(the, at);
}

#define CRC_BIT(crc) ((crc) << 1 ^ ((crc) >> 31) * CRC_POLYNOMIAL)
#define CRC_NIBBLE(nibble) CRC_BIT(CRC_BIT(CRC_BIT(CRC_BIT((uint32_t)(nibble) << 28))))
#define CRC_FOUR(n) CRC_NIBBLE(n), CRC_NIBBLE(n + 1), CRC_NIBBLE(n + 2), CRC_NIBBLE(n + 3)

void xs_gdb_crc32(txMachine *the) {
  static const uint32_t BY_NIBBLE[] = {CRC_FOUR(0), CRC_FOUR(4), CRC_FOUR(8), CRC_FOUR(12)};
  Range range = range_argument(the, 0);
  uint32_t crc = integer_argument(the, 3);
  for (const uint8_t *at = range.start; at != range.end; at++) {
    crc ^= (uint32_t)*at << 24;
    crc = crc << 4 ^ BY_NIBBLE[crc >> 28];
    crc = crc << 4 ^ BY_NIBBLE[crc >> 28];
  }
  return_integer(the, crc);
}

void xs_gdb_search(txMachine *the) {
  Range range = range_argument(the, 0), pattern = range_argument(the, 3);
  int32_t length = pattern.end - pattern.start;
  for (const uint8_t *at = range.start; range.end - at >= length; at++) {
    int32_t same = 0;
    while (same < length && at[same] == pattern.start[same]) same++;
    if (same == length) return return_integer(the, at - range.base);
  }
  return_integer(the, -1);
}
