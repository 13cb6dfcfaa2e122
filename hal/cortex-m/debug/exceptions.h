// Finds the exceptions that nothing catches, and where they were thrown.
#ifndef EXCEPTIONS_H
#define EXCEPTIONS_H

#include "xsAll.h"

// The one that is being reported. gdb sees it as `$exception`.
extern txSlot uncaught_exception;

void exceptions_install(txMachine *the);

// Drops what was kept about exceptions. Call this when no promise job is left to pass one on.
void exceptions_forget(void);

#endif
