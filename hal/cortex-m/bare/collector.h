#ifndef COLLECTOR_H
#define COLLECTOR_H

#include "xsAll.h"

// For an idle main loop: gives back the slots of a burst of objects, which is easiest while no
// callback has any in use. Returns whether it did anything.
bool collector_tidy(txMachine *the);

#endif
