// XS with one fixed heap, running one script that was compiled and linked at build time.
#ifndef XS_PORT_H
#define XS_PORT_H

#include "xsAll.h"

typedef struct {
  const char *name;
  txHostFunctionBuilder function;
} Native;

#define NAME_BUCKETS 127
// How far a collection, or a built-in function, may go beyond a machine's `stackLimit`.
#define COLLECTOR_STACK_RESERVE 2048

// The build generates these. The keys are all property names, the engine's and the script's, by ID
// and by hash. The natives end with an empty entry.
extern const txSlot *const script_keys[], *const script_name_buckets[NAME_BUCKETS];
extern const int script_key_count;
extern const unsigned char script_code[];
extern const int script_code_size;
extern const Native script_natives[];

// Makes the one machine inside `heap`. Returns null if even the built-in objects do not fit.
txMachine *port_create(void *heap, size_t size, int stack_slots);

// Calls `work` with a frame of its own, and then runs one round of promise jobs. Every
// exception that nothing caught, and every unhandled rejection, goes to port_uncaught.
void port_enter(txMachine *the, txCallback work);

// Work for port_enter: runs the script, with the global function `native` in place.
void port_run_script(txMachine *the);

// Runs one round of promise jobs.
void port_run_promise_jobs(txMachine *the);

// The bytes of the heap that hold no slot or chunk.
size_t port_free_bytes(txMachine *the);

// Those of them that can still become either: all but the free slots.
size_t port_unassigned_bytes(txMachine *the);

// Free slots are among these, and are undefined. Each block starts with a header.
#define FOR_EACH_SLOT(the, slot) \
  for (txSlot *block = (the)->firstHeap; block; block = block->next) \
    for (txSlot *slot = block + 1; slot < block->value.reference; slot++)

// Takes unassigned bytes, a multiple of 8, with no collection. Returns null if there are too few.
void *port_take(txMachine *the, size_t size);

// Undoes that, unless something that was taken later is still held.
bool port_give_back(void *start, size_t size);

// Just after a collection, gives back the free slots at the end of their block, but for `spare`.
void port_release_slots(txMachine *the, int32_t spare);

// Sets how many unassigned bytes XS can put chunks in before it next collects garbage.
void port_set_chunk_room(txMachine *the, size_t size);

// Defined by whoever links the port. The exception is on top of the XS stack.
void port_uncaught(txMachine *the);

#endif
