// Decides how much the app can allocate between two collections. Left to itself, XS adds slots only
// when a collection frees none at all, and would collect every few allocations until then.
#include "collector.h"

#include "hooks.h"
#include "loans.h"
#include "main.h"
#include "port.h"

// Slots never move, so one in use can keep many free ones from becoming chunks. Few are taken early.
#define SLOT_HEADROOM 512
#define CHUNK_HEADROOM 8192
// Neither takes more than this part of what is left.
#define LARGEST_SHARE 4
#define FEWEST_NEW_SLOTS 16

void fxGrowSlots(txMachine *the, txSize count);

char *port_marking_floor;
txSlot *port_unscanned;

static bool wants_compaction;
// How many slots there were when the app was last tidied, or the fewest since.
static int32_t settled_slots;

static size_t smaller(size_t a, size_t b) { return a < b ? a : b; }

void port_after_collection(txMachine *the, bool has_compacted) {
  if (has_compacted) port_release_slots(the, SLOT_HEADROOM / 2);
  size_t share = port_unassigned_bytes(the) / LARGEST_SHARE;
  if (has_compacted) {
    wants_compaction = false;
    if (!settled_slots || the->maximumHeapCount < settled_slots) settled_slots = the->maximumHeapCount;
    port_set_chunk_room(the, smaller(share, CHUNK_HEADROOM));
    return;
  }
  int32_t lacking = SLOT_HEADROOM - (the->maximumHeapCount - the->currentHeapCount);
  if (lacking < FEWEST_NEW_SLOTS || loans_are_below_slots()) return;
  int32_t count = smaller(lacking, share / sizeof(txSlot));
  if (count >= FEWEST_NEW_SLOTS) fxGrowSlots(the, count);
  if (count == lacking) return;
  // Dead chunks may hold the rest of the heap. They cannot be moved while a slot is being allocated.
  collector_request_compaction();
}

bool collector_tidy(txMachine *the) {
  if (the->maximumHeapCount - settled_slots <= SLOT_HEADROOM) return false;
  fxCollectGarbage(the);
  settled_slots = the->maximumHeapCount;
  return true;
}

void collector_request_compaction(void) {
  wants_compaction = true;
  runtime_request_poll();
}

void port_compact_if_wanted(txMachine *the) {
  if (wants_compaction) fxCollect(the, XS_COMPACT_FLAG | XS_ORGANIC_FLAG);
}

void port_poll(txMachine *the) {
  port_compact_if_wanted(the);
  port_on_poll(the);
}
