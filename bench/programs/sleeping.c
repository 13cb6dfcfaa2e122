/* A round is newlib's sleep of a second, which polls the semihosting clock. */
#include <unistd.h>

#include "workload.h"

uint32_t run_round(void) { return sleep(1); }
