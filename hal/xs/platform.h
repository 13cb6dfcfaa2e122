// The platform header that XS's sources are compiled with, for a board and for the host alike.
#ifndef XS_PLATFORM_H
#define XS_PLATFORM_H

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>

#define mxRun 1
#define mxCESU8 1
#define mxMinusZero 1
#define mxHostFunctionPrimitive 1
#define mxBoundsCheck 1
#define mxUnalignedAccess 0
#define mxMisalignedSettersCrash 1
#define mxUseDefaultSharedChunks 1
#define mxMachinePlatform bool hasPromiseJobs;
#define C_PATH_MAX 256

// The key tables are as permanent as slots, so they come from the same end of the heap.
void *port_take_permanent(size_t size);
#define c_malloc_uint32 port_take_permanent
#define c_free_uint32(block) ((void)(block))

#ifdef TUNED_INTERPRETER
// Seeing setjmp, GCC keeps all of the interpreter's state out of registers. After a longjmp the
// interpreter reloads that state, and relies only on values that never change. Those stay put as
// long as each has a spill slot to itself, which the flags that come with this one see to.
int port_setjmp(jmp_buf buffer) __asm__("setjmp");
#define c_setjmp port_setjmp

// The interpreter's one memset makes a function's variables undefined, which takes a word of each.
#define c_memset(slots, zero, size) \
  for (txU4 at = (size) / sizeof(txSlot); at > 0;) mxInitSlotKind((slots) + --at, XS_UNDEFINED_KIND)
#endif

#ifdef __ARM_ARCH_6M__
// A board has no time zone, and nowhere to print the engine's diagnostics.
#define c_localtime gmtime
#define c_printf(...) ((void)0)
#define c_vprintf(...) ((void)0)
#define c_fprintf(...) ((void)0)
#define c_vfprintf(...) ((void)0)
// GCC copies a slot inline only if it is aligned to 4 bytes, and calls memcpy if to 8. The C
// library's structures must keep their layout, so all of its headers that XS uses come first.
#pragma pack(4)
#else
#define mxParse 1
#endif

#endif
