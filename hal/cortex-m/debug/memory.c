#include "memory.h"

#include "cells.h"
#include "frames.h"
#include "program.h"
#include "text.h"
#include "watchpoints.h"
#include "windows.h"

#define THUMB_NOP 0xbf00
#define XPSR_THUMB (1u << 24)
// No arithmetic gives this NaN, which gdb prints as nan(0xbadbadbadbad).
#define NOT_A_NUMBER 0x7ff0badbadbadbadull
#define REAL_NAN 0x7ff8000000000000ull
// gdb reads all of an array before it follows a pointer. More strings than this would not all have
// their windows by then, so they are shown where XS has them.
#define MOST_ITEMS_WITH_WINDOWS 8
// gdb's cache reads the return address at the top of a frame with this much around it.
#define CACHE_LINE 64

typedef union {
  uint8_t bytes[8];
  uint32_t words[2];
  int64_t integer;
  double number;
} Contents;

static uint32_t constant_address(Constant constant) {
  return CONSTANTS_ADDRESS + constant * CONSTANT_SPACING;
}

static Text make_text(txMachine *the, WindowKind kind, const txSlot *value, Text text) {
  if (kind == WINDOW_DESCRIPTION) text_add_description(the, &text, value);
  else if (value_class(value) == IS_STRING) text_add_string(&text, value->value.string);
  else text.hash = ~0u;
  return text;
}

static uint32_t text_address(txMachine *the, const Cell *cell, WindowKind kind) {
  return window_open(cell->start, kind, make_text(the, kind, &cell->value.slot, (Text){0}).hash);
}

static uint32_t string_address(txMachine *the, const Cell *cell) {
  const txSlot *slot = &cell->value.slot;
  // The collector moves the others, and gdb may keep a pointer across that.
  bool is_in_place = slot->kind == XS_STRING_X_KIND || cell->count > MOST_ITEMS_WITH_WINDOWS;
  if (is_in_place && string_is_utf8(slot->value.string)) return (uint32_t)slot->value.string;
  return text_address(the, cell, WINDOW_STRING);
}

static uint32_t target_address(const Cell *cell) {
  if (!cell->is_whole_item) return window_open(cell->start, WINDOW_TARGET, 0);
  uint32_t size = cell->type->item->size;
  if (cell->index >= WINDOW_SIZE / size) return constant_address(CONSTANT_UNAVAILABLE);
  return window_open(cell->collection, WINDOW_ITEM_TARGETS, 0) + cell->index * size;
}

static Contents collection_contents(txMachine *the, const Cell *cell) {
  uint32_t count = value_entry_count(the, &cell->value.slot);
  // gdb prints an array with no items as its address.
  if (count == 0) return (Contents){.words = {constant_address(CONSTANT_EMPTY)}};
  if (count > WINDOW_SIZE / cell->type->item->size) {
    return (Contents){.words = {constant_address(CONSTANT_UNAVAILABLE)}};
  }
  return (Contents){.words = {window_open(cell->start, WINDOW_ITEMS, 0), count}};
}

static Contents contents_of(txMachine *the, const Cell *cell) {
  if (!cell->type) return (Contents){0};
  const txSlot *slot = &cell->value.slot;
  Contents contents = {.words = {constant_address(value_constant(slot))}};
  if (!(value_class(slot) & cell->type->classes)) {
    return cell->type->kind == TYPE_NUMBER ? (Contents){.integer = NOT_A_NUMBER} : contents;
  }
  switch (cell->type->kind) {
    case TYPE_NUMBER:
      contents.number = value_number(slot);
      if (isnan(contents.number)) contents.integer = REAL_NAN;
      break;
    case TYPE_ENUM:
    case TYPE_INTEGER: {
      double number = value_number(slot);
      if (number == trunc(number) && fabs(number) < 0x1p53) contents.integer = number;
      break;
    }
    case TYPE_BOOLEAN: contents.words[0] = slot->value.boolean != 0; break;
    case TYPE_STRING: contents.words[0] = string_address(the, cell); break;
    case TYPE_TEXT:
      if (value_class(slot) != IS_NOTHING) {
        contents.words[0] = text_address(the, cell, WINDOW_DESCRIPTION);
      }
      break;
    case TYPE_REFERENCE: contents.words[0] = target_address(cell); break;
    case TYPE_COLLECTION: return collection_contents(the, cell);
    case TYPE_CHOICE: contents.words[0] = cell_choice(the, cell); break;
  }
  return contents;
}

// Copies from `contents`, which lie from `start` to `end` and are zero beyond their own size.
static uint32_t copy_part(Contents contents, uint32_t start, uint32_t end, uint32_t address,
                          uint8_t *into, uint32_t count) {
  if (count > end - address) count = end - address;
  for (uint32_t index = 0; index < count; index++) {
    uint32_t offset = address - start + index;
    into[index] = offset < sizeof contents ? contents.bytes[offset] : 0;
  }
  return count;
}

static uint32_t copy_word(uint32_t word, uint32_t address, uint8_t *into, uint32_t count) {
  uint32_t start = address & ~3u;
  return copy_part((Contents){.words = {word}}, start, start + 4, address, into, count);
}

static uint32_t read_text(txMachine *the, Window window, uint32_t offset, uint8_t *into,
                          uint32_t count) {
  Cell cell;
  if (!cell_at(the, window.origin, &cell)) return 0;
  const txSlot *value = &cell.value.slot;
  // The text must be what the address was made for. Descriptions are slow, and are checked once.
  bool is_checked = window.kind == WINDOW_STRING || offset == 0;
  if (is_checked && make_text(the, window.kind, value, (Text){0}).hash != window.hash) {
    value = &watched_old_value;
    if (window.kind != WINDOW_STRING) return 0;
    if (make_text(the, window.kind, value, (Text){0}).hash != window.hash) return 0;
  }
  memset(into, 0, count);
  make_text(the, window.kind, value, (Text){.into = into, .start = offset, .end = offset + count});
  return count;
}

// A constant is an empty string, with nothing after it that gdb could take for an item or a field.
static uint32_t read_below_variables(uint32_t address, uint8_t *into, uint32_t count) {
  if (address >= CODE_ADDRESS) return copy_word(THUMB_NOP << 16 | THUMB_NOP, address, into, count);
  if (address - BUILD_ID_ADDRESS < 4) return copy_word(app_build_id, address, into, count);
  if (address - UNINITIALIZED_ADDRESS < 4) {
    return copy_word(constant_address(CONSTANT_UNINITIALIZED), address, into, count);
  }
  bool is_constant = address < constant_address(CONSTANT_COUNT) && address % CONSTANT_SPACING == 0;
  return is_constant ? copy_word(0, address, into, 1) : 0;
}

// Reads up to the end of one cell, or of one word.
static uint32_t read_part(txMachine *the, uint32_t address, uint8_t *into, uint32_t count) {
  if (address < RESULT_ADDRESS) return read_below_variables(address, into, count);
  Cell cell;
  if (address >= CONSTANTS_ADDRESS + SHADOW_OFFSET) {
    uint32_t shown = (address & ~3u) - SHADOW_OFFSET;
    if (shown >= WINDOWS_ADDRESS && shown % WINDOW_SIZE == WINDOW_SIZE - 4) {
      return cell_at(the, shown & -WINDOW_SIZE, &cell) ? copy_word(cell.count, address, into, count)
                                                       : 0;
    }
    if (!cell_at(the, shown, &cell) || !cell.type) return 0;
    return copy_word(text_address(the, &cell, WINDOW_DESCRIPTION), address, into, count);
  }
  if (address >= WINDOWS_ADDRESS) {
    Window *window = window_at(address);
    if (window && window->kind >= WINDOW_STRING) {
      return read_text(the, *window, address % WINDOW_SIZE, into, count);
    }
  } else if (address >= STACK_BOTTOM && address % FRAME_SIZE >= FRAME_SIZE - CACHE_LINE) {
    bool is_top_word = address % FRAME_SIZE >= FRAME_SIZE - 4;
    uint32_t word =
        is_top_word ? view_return_address((STACK_TOP - address) / FRAME_SIZE + 1) | 1 : 0;
    return copy_word(word, address, into, count);
  }
  if (!cell_at(the, address, &cell)) return 0;
  return copy_part(contents_of(the, &cell), cell.start, cell.end, address, into, count);
}

uint32_t memory_read(txMachine *the, uint32_t address, uint8_t *into, uint32_t count) {
  uint32_t done = 0;
  while (done < count) {
    uint32_t part = read_part(the, address + done, into + done, count - done);
    if (part == 0) break;
    done += part;
  }
  return done;
}

bool memory_write(txMachine *the, uint32_t address, const uint8_t *from, uint32_t count) {
  Cell cell;
  Contents contents = {0};
  if (address >= CONSTANTS_ADDRESS + SHADOW_OFFSET || !cell_at(the, address, &cell)) return false;
  if (!cell.type || cell.type->kind > TYPE_BOOLEAN) return false;
  if (address != cell.start || count != cell.type->size) return false;
  memcpy(contents.bytes, from, count);
  txSlot replacement = {.kind = XS_BOOLEAN_KIND, .value.boolean = contents.words[0]};
  if (cell.type->kind == TYPE_BOOLEAN) {
    return contents.words[0] <= 1 && value_store(the, &cell.value, &replacement);
  }

  double number = cell.type->kind == TYPE_NUMBER ? contents.number
                  : count == sizeof(int16_t)     ? (int16_t)contents.words[0]
                                                 : contents.integer;
  // XS's arithmetic is far quicker on its integers.
  bool is_integer = number == (int32_t)number && !(number == 0 && signbit(number));
  if (is_integer) fxInteger(the, &replacement, number);
  else fxNumber(the, &replacement, isnan(number) ? NAN : number);
  return value_store(the, &cell.value, &replacement);
}

uint32_t memory_register(txMachine *the, uint32_t index) {
  int depth = view.depth + (view.handler != 0);
  if (index == PC) return view.pc;
  if (index == SP || index == MSP) return STACK_TOP - depth * FRAME_SIZE;
  if (index == LR) return view_return_address(depth) | 1;
  if (index == XPSR) return XPSR_THUMB;
  if (index == 1 && view.handler) return view.handler;
  uint32_t word = 0;
  if (index <= 1) memory_read(the, RESULT_ADDRESS + index * 4, (uint8_t *)&word, 4);
  return word;
}
