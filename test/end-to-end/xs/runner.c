// Runs a test's script on XS for the host, with the same port as a board has.
#include "natives.h"
#include "port.h"

static _Alignas(8) char heap[256 << 20];

void port_uncaught(txMachine *the) {
  fprintf(stderr, "Uncaught %s\n", fxToString(the, the->stack));
  exit(1);
}

void xs_print(txMachine *the) { puts(fxToString(the, argument(the, 0))); }

void xs_input(txMachine *the) {
  char *text = NULL;
  size_t capacity = 0;
  if (getline(&text, &capacity, stdin) < 0) mxUnknownError("no input");
  fxCopyStringC(the, mxResult, text);
  free(text);
}

// Calls a function with the collector off, which could hide allocations, and returns what it took.
void xs_allocated_by(txMachine *the) {
  fxEnableGarbageCollection(the, false);
  txSize slots = the->currentHeapCount, chunk_bytes = the->currentChunksSize;
  mxPushUndefined();
  mxPushSlot(argument(the, 0));
  mxCall();
  mxRunCount(0);
  char json[64];
  snprintf(json, sizeof json, "{\"slots\":%d,\"chunkBytes\":%d}", the->currentHeapCount - slots,
           the->currentChunksSize - chunk_bytes);
  fxEnableGarbageCollection(the, true);
  fxCopyStringC(the, mxResult, json);
}

int main(void) {
  // More stack than a board has: XS pushes every top-level name, and a test may have all the core's.
  txMachine *the = port_create(heap, sizeof heap, 4096);
  // Growing by a board's small steps would take a collection for each.
  the->minimumHeapCount = 100000;
  the->minimumChunksSize = 4 << 20;
  port_enter(the, port_run_script);
  return 0;
}
