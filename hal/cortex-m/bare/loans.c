// JSON.stringify and regular expressions work in memory from malloc, and can need far more than its
// arena. They borrow that from the slots' end of XS's heap, which gets it back when it is freed.
#include "loans.h"

#include "collector.h"
#include "port.h"
#include "startup.h"

typedef struct Loan {
  size_t size; // With this header.
  struct Loan *next;
} Loan;

static int loans_outstanding;
static Loan *newest;
static txMachine *machine;
// The freed loans that something lies below. They are used again until they can be given back.
static Loan *spares;
static bool was_refused;

void *__real__malloc_r(struct _reent *state, size_t size);
void *__real__realloc_r(struct _reent *state, void *data, size_t size);
void __real__free_r(struct _reent *state, void *data);

void loans_install(txMachine *the) { machine = the; }

bool loans_are_below_slots(void) {
  return loans_outstanding > 0 && (txSlot *)newest < machine->firstHeap;
}

static bool is_in_heap(void *data) { return (char *)data >= xs_heap_start && (char *)data < xs_heap_end; }

static size_t loan_size(size_t size) { return sizeof(Loan) + ((size + 7) & ~7u); }

static Loan *take_spare(size_t size) {
  for (Loan **link = &spares, *spare; (spare = *link); link = &spare->next) {
    if (spare->size < size || spare->size / 2 > size) continue;
    *link = spare->next;
    return spare;
  }
  return NULL;
}

static void *borrow(size_t size) {
  if (size > INT32_MAX) return NULL;
  size = loan_size(size);
  Loan *loan = take_spare(size);
  if (!loan) {
    loan = port_take(machine, size);
    if (!loan) return NULL;
    loan->size = size;
    newest = loan;
  }
  loans_outstanding++;
  return loan + 1;
}

static void repay(Loan *loan) {
  loans_outstanding--;
  loan->next = spares;
  spares = loan;
  for (Loan **link = &spares, *spare; (spare = *link);) {
    if (port_give_back(spare, spare->size)) {
      *link = spare->next;
      link = &spares;
    } else {
      link = &spare->next;
    }
  }
}

void *__wrap__malloc_r(struct _reent *state, size_t size) {
  void *data = __real__malloc_r(state, size);
  if (!data) data = borrow(size);
  was_refused |= !data;
  return data;
}

void __wrap__free_r(struct _reent *state, void *data) {
  if (is_in_heap(data)) repay((Loan *)data - 1);
  else __real__free_r(state, data);
}

// The last loan grows in place, so that a long text is not in the heap twice.
void *__wrap__realloc_r(struct _reent *state, void *data, size_t size) {
  if (!is_in_heap(data)) {
    data = __real__realloc_r(state, data, size);
    // It may go on growing, into what dead chunks now hold.
    if (is_in_heap(data)) collector_request_compaction();
    return data;
  }
  Loan *loan = (Loan *)data - 1;
  size_t held = loan->size - sizeof(Loan);
  if (size <= held) return data;
  bool can_grow = loan_size(size) - loan->size <= port_unassigned_bytes(machine);
  bool is_last = can_grow && port_give_back(loan, loan->size);
  if (is_last) loans_outstanding--;
  void *larger = borrow(size);
  if (!larger) return NULL;
  memmove(larger, data, held);
  if (!is_last) repay(loan);
  return larger;
}

txBoolean __real_fxMatchRegExp(void *the, txInteger *code, txInteger *data, txString text, txInteger start);

// With no memory for its backtracking, XS would just say that the text does not match.
txBoolean __wrap_fxMatchRegExp(txMachine *the, txInteger *code, txInteger *data, txString text,
                               txInteger start) {
  was_refused = false;
  txBoolean matches = __real_fxMatchRegExp(the, code, data, text, start);
  if (!was_refused) return matches;
  // These slots follow the chunks as they move.
  mxPushUndefined();
  txSlot *pattern = the->stack;
  pattern->kind = XS_REGEXP_KIND;
  pattern->value.regexp.code = code;
  pattern->value.regexp.data = data;
  mxPushStringX(text);
  txSlot *subject = the->stack;
  if (is_in_heap(text)) subject->kind = XS_STRING_KIND;
  fxCollectGarbage(the);
  was_refused = false;
  matches = __real_fxMatchRegExp(the, pattern->value.regexp.code, pattern->value.regexp.data,
                                 subject->value.string, start);
  if (was_refused) fxAbort(the, XS_NOT_ENOUGH_MEMORY_EXIT);
  the->stack += 2;
  return matches;
}
