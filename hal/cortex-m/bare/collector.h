#ifndef COLLECTOR_H
#define COLLECTOR_H

#include "xsAll.h"

// For an idle main loop: gives back the slots of a burst of objects, which is easiest while no
// callback has any in use. Returns whether it did anything.
bool collector_tidy(txMachine *the);

// Has dead chunks freed as soon as chunks can move.
void collector_request_compaction(void);

#endif
