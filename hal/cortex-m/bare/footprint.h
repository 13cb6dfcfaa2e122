#ifndef FOOTPRINT_H
#define FOOTPRINT_H

#include <stdbool.h>

// While this is set, new functions get no `name`, `length` or `prototype`. The app's have them.
extern bool omits_function_properties;

// Makes the functions that exist by now smaller. None of them can be given a property afterwards.
struct sxMachine;
void xs_runtime_share_homes(struct sxMachine *the);

#endif
