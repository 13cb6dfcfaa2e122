#include "text.h"

#define LONGEST_DESCRIPTION 600
#define DEEPEST_NESTING 3

// XS writes a NUL as these two bytes, and each half of a surrogate pair as three.
#define ENCODED_NUL "\xc0\x80"
#define SURROGATE_LEAD 0xed

static void add_byte(Text *text, uint8_t byte) {
  if (text->length >= text->start && text->length < text->end) {
    text->into[text->length - text->start] = byte;
  }
  text->length++;
  text->hash = text->hash * 16777619 + byte;
}

void text_add(Text *text, const char *bytes) {
  for (; *bytes; bytes++) add_byte(text, *bytes);
}

void text_add_number(txMachine *the, Text *text, double number) {
  char digits[32];
  if (number == 0 && signbit(number)) text_add(text, "-0");
  else if (number == (int32_t)number)
    text_add(text, fxIntegerToString(NULL, number, digits, sizeof digits));
  else text_add(text, fxNumberToString(NULL, number, digits, sizeof digits, 0, 0));
}

bool string_is_utf8(const char *string) { return !strpbrk(string, "\xc0\xed"); }

// Adds one character, and returns the rest of the string.
static const char *add_character(Text *text, const char *string) {
  if (strncmp(string, ENCODED_NUL, 2) == 0) {
    // A real one would end the string for gdb.
    text_add(text, "␀");
    return string + 2;
  }
  if ((uint8_t)*string != SURROGATE_LEAD) {
    do add_byte(text, *string++);
    while ((*string & 0xc0) == 0x80);
    return string;
  }
  txInteger character;
  char encoded[5] = {0};
  string = mxStringByteDecode((txString)string, &character);
  fxUTF8Encode(encoded, character);
  text_add(text, encoded);
  return string;
}

void text_add_string(Text *text, const char *string) {
  while (*string) string = add_character(text, string);
}

static bool is_full(const Text *text) {
  return text->length >= LONGEST_DESCRIPTION || (text->into && text->length >= text->end);
}

static void add_cut_string(Text *text, const char *string) {
  while (*string && !is_full(text)) string = add_character(text, string);
  if (*string) text_add(text, "...");
}

static const char *string_property(txSlot *instance, txID id) {
  txSlot *property = value_find_property(instance, id);
  return property && value_class(property) == IS_STRING ? property->value.string : "";
}

static const char *class_name(txMachine *the, txSlot *instance) {
  txSlot *class = value_find_property(instance, mxID(_constructor));
  if (!class || class->kind != XS_REFERENCE_KIND || !mxIsFunction(class->value.reference)) {
    return string_property(instance, mxID(_Symbol_toStringTag));
  }
  // Built-in functions have no `name`.
  const char *name = string_property(class->value.reference, mxID(_name));
  if (!*name) name = fxGetKeyName(the, mxFunctionInstanceCode(class->value.reference)->ID);
  return name ? name : "";
}

static void add_bigint(Text *text, const txBigInt *number) {
  char digits[24], *first = digits + sizeof digits;
  if (number->size > 2) return text_add(text, "[BigInt of more than 64 bits]");
  uint64_t rest = number->data[0] | (number->size > 1 ? (uint64_t)number->data[1] << 32 : 0);
  *--first = 0;
  *--first = 'n';
  do *--first = '0' + rest % 10;
  while (rest /= 10);
  if (number->sign) *--first = '-';
  text_add(text, first);
}

static void add_value(txMachine *the, Text *text, const txSlot *value, int depth);

static void add_entries(txMachine *the, Text *text, const txSlot *collection, int depth) {
  uint32_t class = value_class(collection);
  bool has_braces = class & (IS_OBJECT | IS_MAP | IS_SET);
  text_add(text, has_braces ? "{" : "[");
  Value entry = {.slot = *collection};
  for (uint32_t index = 0; value_enter_entry(the, &entry, index); index++) {
    if (index > 0) text_add(text, ", ");
    if (depth == DEEPEST_NESTING || is_full(text)) {
      text_add(text, "...");
      break;
    }
    if (class == IS_OBJECT && value_class(&entry.key) == IS_STRING) {
      add_cut_string(text, entry.key.value.string);
    } else if (class & (IS_OBJECT | IS_MAP)) {
      add_value(the, text, &entry.key, depth + 1);
    }
    text_add(text, class == IS_OBJECT ? ": " : class == IS_MAP ? " => " : "");
    add_value(the, text, &entry.slot, depth + 1);
    entry.slot = *collection;
  }
  text_add(text, has_braces ? "}" : "]");
}

static void add_promise_state(txMachine *the, Text *text, txSlot *promise, int depth) {
  int status = mxPromiseStatus(promise)->value.integer;
  text_add(text, status == mxFulfilledStatus  ? "{"
                 : status == mxRejectedStatus ? "{<rejected> "
                                              : "{<pending>");
  if (status > mxPendingStatus && depth < DEEPEST_NESTING) {
    add_value(the, text, mxPromiseResult(promise), depth + 1);
  }
  text_add(text, "}");
}

// The part of a built-in object that is in no property, or else the object's entries.
static void add_contents(txMachine *the, Text *text, const txSlot *value, int depth) {
  txSlot *instance = value->value.reference, *first = instance->next;
  txKind kind = first && first->flag & XS_INTERNAL_FLAG ? first->kind : XS_UNDEFINED_KIND;
  if (kind == XS_PROMISE_KIND) {
    add_promise_state(the, text, instance, depth);
  } else if (kind == XS_DATE_KIND) {
    text_add_number(the, text, first->value.number);
  } else if (kind == XS_REGEXP_KIND) {
    text_add(text, "/");
    add_cut_string(text, first->next->value.key.string);
    text_add(text, "/");
  } else if (kind == XS_ARRAY_BUFFER_KIND && first->next) {
    text_add(text, "{byteLength: ");
    text_add_number(the, text, first->next->value.bufferInfo.length);
    text_add(text, "}");
  } else if (value_class(value) == IS_OTHER || kind == XS_WEAK_MAP_KIND ||
             kind == XS_WEAK_SET_KIND || kind == XS_DATA_VIEW_KIND || kind == XS_STACK_KIND) {
    text_add(text, "{...}");
  } else {
    add_entries(the, text, value, depth);
  }
}

static void add_object(txMachine *the, Text *text, const txSlot *value, int depth) {
  txSlot *instance = value->value.reference;
  if (mxIsFunction(instance)) {
    const char *name = string_property(instance, mxID(_name));
    text_add(text, *name ? "[Function: " : "[Function");
    text_add_string(text, name);
    text_add(text, "]");
  } else if (instance->next && instance->next->kind == XS_ERROR_KIND) {
    const char *message = string_property(instance, mxID(_message));
    text_add_string(text, string_property(instance, mxID(_name)));
    text_add(text, *message ? ": " : "");
    add_cut_string(text, message);
  } else {
    const char *name = class_name(the, instance);
    if (*name && strcmp(name, "Object") != 0 && strcmp(name, "Array") != 0) {
      text_add_string(text, name);
      text_add(text, " ");
    }
    add_contents(the, text, value, depth);
  }
}

static void add_value(txMachine *the, Text *text, const txSlot *value, int depth) {
  switch (value->kind) {
    case XS_UNDEFINED_KIND: return text_add(text, "undefined");
    case XS_NULL_KIND: return text_add(text, "null");
    case XS_BOOLEAN_KIND: return text_add(text, value->value.boolean ? "true" : "false");
    case XS_INTEGER_KIND:
    case XS_NUMBER_KIND: return text_add_number(the, text, value_number(value));
    case XS_STRING_KIND:
    case XS_STRING_X_KIND:
      // gdb would escape double quotes.
      text_add(text, "'");
      add_cut_string(text, value->value.string);
      return text_add(text, "'");
    case XS_SYMBOL_KIND: {
      const char *description = fxGetKeyName(the, value->value.symbol);
      text_add(text, "Symbol(");
      add_cut_string(text, description ? description : "");
      return text_add(text, ")");
    }
    case XS_BIGINT_KIND:
    case XS_BIGINT_X_KIND: return add_bigint(text, &value->value.bigint);
    case XS_REFERENCE_KIND: return add_object(the, text, value, depth);
    case XS_HOST_FUNCTION_KIND: return text_add(text, "[Function]");
    case XS_ACCESSOR_KIND: return text_add(text, "<a getter>");
    case XS_UNINITIALIZED_KIND: return text_add(text, "<not initialized>");
    default: return text_add(text, "<unavailable>");
  }
}

void text_add_description(txMachine *the, Text *text, const txSlot *value) {
  add_value(the, text, value, 0);
}
