// A host tool: compiles the script on standard input and prints it as the C that port.h declares.
#include "hooks.h"
#include "port.h"
#include "xsScript.h"

#define PARSER_BUFFER_BYTES (1024 * 1024)
#define PARSER_SYMBOL_BUCKETS 1993
// An ID is 15 bits, and some must be left for the names that are made at run time.
#define MAX_KEYS 32000

static int next_character(void *file) { return fgetc(file); }

static void report(void *console, txString path, txInteger line, txString format, va_list values) {
  fprintf(stderr, "line %d: ", (int)line);
  vfprintf(stderr, format, values);
  fputc('\n', stderr);
  exit(1);
}

static txScript *parse(void) {
  static txParser parser;
  // The parser wants a machine only to number the tagged templates.
  static txMachine machine;
  txParserJump jump;
  fxInitializeParser(&parser, &machine, PARSER_BUFFER_BYTES, PARSER_SYMBOL_BUCKETS);
  parser.reportError = report;
  parser.firstJump = &jump;
  if (setjmp(jump.jmp_buf) != 0) exit(1);
  fxParserTree(&parser, stdin, next_character, mxProgramFlag | mxStrictFlag, NULL);
  fxParserHoist(&parser);
  fxParserBind(&parser);
  return fxParserCode(&parser);
}

static txID built_in_id(const char *name) {
  for (txID id = XS_SYMBOL_ID_COUNT; id < XS_ID_COUNT; id++) {
    if (strcmp(name, gxIDStrings[id]) == 0) return id;
  }
  return XS_NO_ID;
}

static int key_count, last_in_bucket[NAME_BUCKETS];

static void print_string(const char *text) {
  putchar('"');
  for (; *text; text++) printf("\\%03o", (txU1)*text);
  putchar('"');
}

static void print_key_address(int id) { printf(id ? "(txSlot *)&keys[%d]," : "0,", id); }

// The slot that XS would make for this name, already marked so that the collector leaves it be.
static txID print_key(const char *name) {
  if (key_count < XS_SYMBOL_ID_COUNT) {
    printf("{0, {{XS_STRING_X_KIND, XS_MARK_FLAG}}, .value.string = ");
    print_string(name);
  } else {
    txU4 sum = 0;
    for (const char *at = name; *at; at++) sum = ((sum << 1) + (txU1)*at) & 0x7fffffff;
    putchar('{');
    print_key_address(last_in_bucket[sum % NAME_BUCKETS]);
    last_in_bucket[sum % NAME_BUCKETS] = key_count;
    printf("{{XS_KEY_X_KIND, XS_MARK_FLAG | XS_DONT_ENUM_FLAG, %d}}, .value.key = {", key_count);
    print_string(name);
    printf(", %u}", sum);
  }
  puts("},");
  return key_count++;
}

// Returns the ID that each of the script's symbols has among the keys.
static txID *print_keys(txScript *script) {
  txByte *at = script->symbolsBuffer;
  txID count;
  mxDecodeID(at, count);
  if (count > MAX_KEYS - XS_ID_COUNT) {
    fprintf(stderr, "it has %d distinct names, and %d fit\n", count, MAX_KEYS - XS_ID_COUNT);
    exit(1);
  }
  txID *ids = calloc(count, sizeof *ids);
  puts("static const txSlot keys[] = {");
  for (int id = 0; id < XS_ID_COUNT; id++) print_key(gxIDStrings[id] ? gxIDStrings[id] : "");
  for (txID symbol = 1; symbol < count; symbol++, at += strlen((char *)at) + 1) {
    ids[symbol] = built_in_id((char *)at);
    if (ids[symbol] == XS_NO_ID) ids[symbol] = print_key((char *)at);
  }
  printf("};\nconst int script_key_count = %d;\nconst txSlot *const script_keys[] = {", key_count);
  for (int id = 0; id < key_count; id++) print_key_address(id);
  puts("};\nconst txSlot *const script_name_buckets[] = {");
  for (int bucket = 0; bucket < NAME_BUCKETS; bucket++) print_key_address(last_in_bucket[bucket]);
  puts("};");
  return ids;
}

// Set by --copy-strings, for code that handles literals as it would on a host with no linker.
static bool copies_strings;

// The archive forms of these instructions use their operand in place. The others copy it.
static txU1 in_place_form(txU1 code) {
  if (code >= XS_CODE_CODE_1 && code <= XS_CODE_CODE_4) {
    return code - XS_CODE_CODE_1 + XS_CODE_CODE_ARCHIVE_1;
  }
  if (!copies_strings && code >= XS_CODE_STRING_1 && code <= XS_CODE_STRING_4) {
    return code - XS_CODE_STRING_1 + XS_CODE_STRING_ARCHIVE_1;
  }
  return code;
}

static uint32_t little_endian(const txU1 *bytes, int count) {
  uint32_t value = 0;
  while (count-- > 0) value = value << 8 | bytes[count];
  return value;
}

// Set by --marks, for a script with the statement marks of hooks.h.
static bool has_marks;

static bool link_mark(txU1 *at) {
  if (!has_marks || at[0] != XS_CODE_INTEGER_4 || at[MARK_SIZE - 1] != XS_CODE_POP) return false;
  uint32_t number = little_endian(at + 1, 4) - MARK_BASE;
  if (number > UINT16_MAX) return false;
  txU1 mark[MARK_SIZE] = {XS_CODE_LINE, number, number >> 8, 1 << number % 8};
  memcpy(at, mark, MARK_SIZE);
  return true;
}

// In gxCodeSizes, 0 marks an instruction with an ID, and -N one whose data has an N-byte length.
static void link_code(txU1 *at, txU1 *end, const txID *ids) {
  while (at < end) {
    int size = gxCodeSizes[*at];
    *at = in_place_form(*at);
    if (link_mark(at)) {
      size = MARK_SIZE;
    } else if (size == 0) {
      txID id = ids[little_endian(at + 1, sizeof id)];
      at[1] = id & 0xff;
      at[2] = id >> 8;
      size = 1 + sizeof id;
    } else if (size < 0) {
      size = 1 - size + little_endian(at + 1, -size);
    }
    at += size;
  }
}

int main(int count, char **args) {
  for (int index = 1; index < count; index++) {
    copies_strings |= strcmp(args[index], "--copy-strings") == 0;
    has_marks |= strcmp(args[index], "--marks") == 0;
  }
  txScript *script = parse();
  txU1 *code = (txU1 *)script->codeBuffer;
  link_code(code, code + script->codeSize, print_keys(script));
  printf("const int script_code_size = %d;\n", (int)script->codeSize);
  // A C compiler reads a string many times faster than a list of numbers.
  printf("const unsigned char script_code[] = \"");
  for (int at = 0; at < script->codeSize; at++) printf(at % 256 ? "\\%o" : "\"\n\"\\%o", code[at]);
  puts("\";");
  return 0;
}
