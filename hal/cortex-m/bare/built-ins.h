// What an app expects of the built-in objects, and XS as it is built here lacks.
#ifndef BUILT_INS_H
#define BUILT_INS_H

#include "xsAll.h"

// Gives built-in constructors a `name`, and lets an error's `stack` be assigned.
void complete_built_ins(txMachine *the);

// Makes the name that a function was made with the result of a native.
void return_function_name(txMachine *the, txSlot *function);

#endif
