// The native side of the app's TextDecoder, which follows the Encoding Standard's UTF-8 decoder.
#include "natives.h"

enum { MALFORMED = -1, CUT_OFF = -2, REPLACEMENT = 0xfffd };

// Takes one character, or else the bytes that began one.
static int32_t take_character(Range *bytes) {
  uint8_t lead = *bytes->start++;
  if (lead < 0x80) return lead;
  if (lead < 0xc2 || lead > 0xf4) return MALFORMED;
  int count = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
  int32_t character = lead & 0x3f >> count;
  // These bounds rule out overlong forms, surrogates and what lies beyond Unicode.
  uint8_t lowest = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
  uint8_t highest = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
  for (; count > 0; count--, lowest = 0x80, highest = 0xbf) {
    if (bytes->start == bytes->end) return CUT_OFF;
    if (*bytes->start < lowest || *bytes->start > highest) return MALFORMED;
    character = character << 6 | (*bytes->start++ & 0x3f);
  }
  return character;
}

// The count of the bytes that come before a character that is cut off at the end.
void xs_text_whole_length(txMachine *the) {
  Range bytes = range_argument(the, 0);
  uint8_t *whole_end = bytes.start;
  while (bytes.start < bytes.end && take_character(&bytes) != CUT_OFF) whole_end = bytes.start;
  return_integer(the, whole_end - bytes.base);
}

void xs_text_decode(txMachine *the) {
  bool is_fatal = fxToBoolean(the, argument(the, 3));
  txSize size = 1;
  for (Range bytes = range_argument(the, 0); bytes.start < bytes.end;) {
    int32_t character = take_character(&bytes);
    if (character < 0 && is_fatal) mxTypeError("The bytes are not UTF-8");
    size += mxStringByteLength(character < 0 ? REPLACEMENT : character);
  }
  // This may move the bytes.
  txString text = fxNewChunk(the, size);
  mxResult->value.string = text;
  mxResult->kind = XS_STRING_KIND;
  for (Range bytes = range_argument(the, 0); bytes.start < bytes.end;) {
    int32_t character = take_character(&bytes);
    text = mxStringByteEncode(text, character < 0 ? REPLACEMENT : character);
  }
  *text = 0;
}
