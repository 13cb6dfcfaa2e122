// Describes values as text, much as Node would, without running any code and without allocating.
#ifndef TEXT_H
#define TEXT_H

#include "values.h"

// Text is made from its start each time, and only the wanted part is kept.
typedef struct {
  uint8_t *into;
  uint32_t start, end; // The part that goes `into`.
  uint32_t length, hash; // Of all that was made.
} Text;

void text_add(Text *text, const char *bytes);
void text_add_number(txMachine *the, Text *text, double number);

// Adds one of XS's strings as UTF-8.
void text_add_string(Text *text, const char *string);
// Whether that would be the string's own bytes.
bool string_is_utf8(const char *string);

// Adds a few hundred bytes at most, or fewer if the text has its wanted part by then.
void text_add_description(txMachine *the, Text *text, const txSlot *value);

#endif
