#ifndef FOOTPRINT_H
#define FOOTPRINT_H

#include <stdbool.h>

// While this is set, new functions get no `name`, `length` or `prototype`. The app's have them.
extern bool omits_function_properties;

#endif
