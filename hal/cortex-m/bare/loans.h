// What malloc borrows from XS's heap when its own arena is full.
#ifndef LOANS_H
#define LOANS_H

#include "xsAll.h"

void loans_install(txMachine *the);

// Whether a loan is in use that new slots would keep from going back to the heap.
bool loans_are_below_slots(void);

#endif
