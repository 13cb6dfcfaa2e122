// What the build tells the board about the app, and the made-up addresses at which gdb sees it.
// docs/app-internals.md explains both. tools/firmware/app/tables.ts writes the tables, with checks
// that its numbers are these.
#ifndef TABLES_H
#define TABLES_H

#include <stdbool.h>
#include <stdint.h>

#define CONSTANTS_ADDRESS 0x60000000u
#define CONSTANT_SPACING 16u
#define BUILD_ID_ADDRESS 0x60100000u
// The cell of every variable whose declaration has not been reached.
#define UNINITIALIZED_ADDRESS 0x60100010u
#define CODE_ADDRESS 0x60200000u
#define STATEMENT_SIZE 8u
#define RESULT_ADDRESS 0x60400000u
#define GLOBALS_ADDRESS 0x61000000u
#define STACK_BOTTOM 0x64000000u
#define STACK_TOP 0x68000000u
#define FRAME_SIZE 0x20000u
#define WINDOWS_ADDRESS 0x68000000u
#define WINDOW_SIZE 0x100000u
// This far above each cell is a pointer to text that shows what the cell really holds. Above
// the last word of a window is the number of its items.
#define SHADOW_OFFSET 0x20000000u
#define TAG_SIZE 4u

// The first statement numbers stand for code that the app does not have.
enum { EVENT_LOOP, BETWEEN_CALLBACKS, UNWIND_HOOK, FIRST_STATEMENT };

// What a cell shows in place of a value that it cannot hold.
typedef enum {
  CONSTANT_UNDEFINED,
  CONSTANT_NULL,
  CONSTANT_EMPTY,
  CONSTANT_UNINITIALIZED,
  CONSTANT_UNAVAILABLE,
  CONSTANT_OF_UNDEFINED,
  CONSTANT_OF_NULL,
  CONSTANT_GETTER,
  CONSTANT_NUMBER,
  CONSTANT_STRING,
  CONSTANT_BOOLEAN,
  CONSTANT_OBJECT,
  CONSTANT_OTHER,
  CONSTANT_COUNT,
} Constant;

// The classes of values, as bits.
enum {
  IS_NOTHING = 1,
  IS_NUMBER = 2,
  IS_STRING = 4,
  IS_BOOLEAN = 8,
  IS_OBJECT = 16,
  IS_ARRAY = 32,
  IS_BYTE_ARRAY = 64,
  IS_INTEGER_ARRAY = 128,
  IS_MAP = 256,
  IS_SET = 512,
  IS_OTHER = 1024,
};

typedef enum {
  TYPE_NUMBER,
  TYPE_INTEGER, // An element of a typed array.
  TYPE_ENUM,
  TYPE_BOOLEAN,
  TYPE_CONSTANT,
  TYPE_STRING,
  TYPE_TEXT, // A pointer to a description of any value.
  TYPE_REFERENCE,
  TYPE_COLLECTION, // The address of the items, and their count.
  TYPE_RECORD,
  TYPE_CHOICE, // A tag, and the first of its members that the value fits, or else the last.
} TypeKind;

// Where a member's value comes from.
typedef enum { FROM_SELF, FROM_KEY, FROM_PROPERTY, FROM_VARIABLE, FROM_EXCEPTION } Source;

typedef struct AppType AppType;

typedef struct {
  const AppType *type;
  uint32_t offset;
  const char *name;
  uint8_t source;
  uint16_t module; // Of a variable among the globals.
} AppMember;

struct AppType {
  uint8_t kind;
  uint16_t classes; // The values that fit.
  uint32_t size;
  const AppType *item;
  const AppMember *members; // By ascending offset.
  uint32_t member_count;
};

typedef struct {
  const char *name, *file;
  const AppType *variables, *result;
  uint16_t prologue; // Its statements have the numbers that follow this one.
} AppFunction;

typedef struct {
  uint32_t line : 31, is_debugger : 1;
  const AppFunction *function;
} AppStatement;

extern const AppStatement app_statements[];
extern const uint32_t app_statement_count, app_build_id;
extern const AppType *const app_globals;
extern const bool app_waits_for_debugger;
// Where the .app.elf is on the computer that built it, or empty.
extern const char app_symbols_path[];
// Each has a bit for every statement. Those of the second are all set.
extern uint8_t app_breakpoint_bits[];
extern const uint8_t app_all_bits[];

// A statement has three places: its start, where its calls return to, and anywhere else in it.
enum { AT_START = 0, AT_RETURN = 2, AT_MIDDLE = 4 };

static inline uint32_t address_of(uint32_t statement, uint32_t place) {
  return CODE_ADDRESS + statement * STATEMENT_SIZE + place;
}

static inline uint32_t statement_at(uint32_t address) {
  return (address - CODE_ADDRESS) / STATEMENT_SIZE;
}

#endif
