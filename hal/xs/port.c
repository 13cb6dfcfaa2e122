#include "port.h"

#define SPARE_KEYS 256
#define SLOT_INCREMENT 64
#define CHUNK_INCREMENT 1024
// What the built-in objects and the stub take at least, so that start-up needs few collections.
#define FIRST_SLOTS 6400
#define FIRST_CHUNK_BYTES 32768

// Chunks grow from the bottom of the heap and slots from the top, until they meet.
static char *low, *high;

void *port_take_permanent(size_t size) {
  size = (size + _Alignof(txSlot) - 1) & -_Alignof(txSlot);
  if (size > (size_t)(high - low)) return NULL;
  high -= size;
  return high;
}

bool port_give_back(void *start, size_t size) {
  if (start != high) return false;
  high += size;
  return true;
}

// All chunks are in one block, which ends at `low`.
size_t port_unassigned_bytes(txMachine *the) {
  return high - (the->firstBlock ? (char *)the->firstBlock->current : low);
}

void port_set_chunk_room(txMachine *the, size_t size) {
  txBlock *block = the->firstBlock;
  txByte *limit = block->current + (size & -sizeof(size_t));
  the->maximumChunksSize += limit - block->limit;
  block->limit = limit;
  low = (char *)limit;
}

// The sweep has listed the free slots from the highest address down. A block starts with a header.
void port_release_slots(txMachine *the, int32_t spare) {
  txSlot *header = the->firstHeap, *run = NULL, *last = NULL;
  for (txSlot *slot = the->freeHeap; slot; last = slot, slot = slot->next) {
    if (slot + 1 != last) run = slot;
  }
  if ((char *)header != high || last != header + 1) return;
  int32_t count = the->maximumHeapCount - the->currentHeapCount - spare;
  if (count > run - last) count = run - last;
  if (count <= 0) return;
  header[count + 1].next = NULL;
  header[count] = *header;
  the->firstHeap += count;
  the->maximumHeapCount -= count;
  high = (char *)the->firstHeap;
}

// Takes back the end of the chunks' block, if that is what it takes to find `size` bytes.
static void make_room(txMachine *the, size_t size) {
  size_t unassigned = port_unassigned_bytes(the);
  if (size > (size_t)(high - low) && size <= unassigned) port_set_chunk_room(the, unassigned - size);
}

void *port_take(txMachine *the, size_t size) {
  make_room(the, size);
  return port_take_permanent(size);
}

txSlot *fxAllocateSlots(txMachine *the, txSize count) { return port_take(the, count * sizeof(txSlot)); }

void *fxAllocateChunks(txMachine *the, txSize size) {
  make_room(the, size);
  if (size > high - low) return NULL;
  low += size;
  return low - size;
}

size_t port_free_bytes(txMachine *the) {
  size_t slots = the->maximumHeapCount - the->currentHeapCount;
  return (high - low) + slots * sizeof(txSlot) + (the->maximumChunksSize - the->currentChunksSize);
}

// The machine lives as long as the program.
void fxFreeChunks(txMachine *the, void *chunks) {}
void fxFreeSlots(txMachine *the, void *slots) {}
void fxCreateMachinePlatform(txMachine *the) {}
void fxDeleteMachinePlatform(txMachine *the) {}

// The compiler has made the keys and put their IDs in the code, so both can stay in flash.
void fxBuildKeys(txMachine *the) {
  the->keyArrayHost = (txSlot **)script_keys;
  the->keyOffset = script_key_count;
  the->keyIndex = script_key_count;
  the->keyCount += script_key_count;
  memcpy(the->nameTable, script_name_buckets, sizeof script_name_buckets);
}

txID fxFindModule(txMachine *the, txSlot *realm, txID module, txSlot *name) { return XS_NO_ID; }
void fxLoadModule(txMachine *the, txSlot *module, txID id) {}

txScript *fxParseScript(txMachine *the, void *stream, txGetter getter, txUnsigned flags) {
  mxSyntaxError("this runtime has no parser");
}

void fxQueuePromiseJobs(txMachine *the) { the->hasPromiseJobs = true; }

// Running out of something becomes an exception, so that an app's mistake spares the stub. It is a
// constant string, since there may be no room for an Error.
void fxAbort(txMachine *the, int status) {
  if (status == XS_UNHANDLED_EXCEPTION_EXIT || status == XS_UNHANDLED_REJECTION_EXIT) {
    mxPush(mxException);
    port_uncaught(the);
    mxPop();
    return;
  }
  // The collector cannot be left half way, and hooks.h keeps it within its reserve.
  if (status == XS_STACK_OVERFLOW_EXIT && the->collectFlag & XS_ORGANIC_FLAG) return;
  mxException.kind = XS_STRING_X_KIND;
  mxException.value.string = status == XS_STACK_OVERFLOW_EXIT ? "stack overflow"
                             : status == XS_NO_MORE_KEYS_EXIT ? "too many property names"
                                                              : "out of memory";
  fxJump(the);
}

txMachine *port_create(void *heap, size_t size, int stack_slots) {
  txCreation creation = {
      .initialChunkSize = FIRST_CHUNK_BYTES,
      .incrementalChunkSize = CHUNK_INCREMENT,
      .initialHeapCount = FIRST_SLOTS,
      .incrementalHeapCount = SLOT_INCREMENT,
      .stackCount = stack_slots,
      .initialKeyCount = SPARE_KEYS,
      .nameModulo = NAME_BUCKETS,
      .symbolModulo = 7,
  };
  low = heap;
  high = low + (size & ~(size_t)7);
  return fxCreateMachine(&creation, "xs-gdbstub", NULL, XS_NO_ID);
}

static void find_native(txMachine *the) {
  const char *name = fxToString(the, mxArgv(0));
  const Native *native = script_natives;
  while (native->name && strcmp(native->name, name) != 0) native++;
  if (!native->name) mxReferenceError("no such native function");
  // As an object it would take three slots.
  mxResult->kind = XS_HOST_FUNCTION_KIND;
  mxResult->value.hostFunction.builder = &native->function;
  mxResult->value.hostFunction.profileID = XS_NO_ID;
}

void port_run_script(txMachine *the) {
  txScript script = {.codeBuffer = (txS1 *)script_code, .codeSize = script_code_size};
  txSlot *realm = mxModuleInstanceInternal(mxProgram.value.reference)->value.module.realm;
  fxNewHostFunction(the, find_native, 1, XS_NO_ID, XS_NO_ID);
  mxPush(mxGlobal);
  fxSetID(the, fxID(the, "native"));
  fxRunScript(the, &script, mxRealmGlobal(realm), NULL, mxRealmClosures(realm)->value.reference,
              NULL, mxProgram.value.reference);
}

static void run_guarded(txMachine *the, txCallback work) {
  mxTry(the) { work(the); }
  mxCatch(the) { fxAbort(the, XS_UNHANDLED_EXCEPTION_EXIT); }
}

void port_run_promise_jobs(txMachine *the) {
  the->hasPromiseJobs = false;
  fxRunPromiseJobs(the);
}

void port_enter(txMachine *the, txCallback work) {
  fxBeginHost(the);
  run_guarded(the, work);
  if (the->hasPromiseJobs) run_guarded(the, port_run_promise_jobs);
  if (!the->hasPromiseJobs) fxCheckUnhandledRejections(the, true);
  fxEndHost(the);
}
