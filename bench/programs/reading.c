/* Reads a file through the C library, and does little with each byte. */
#include <stdio.h>
#include <stdlib.h>

#include "workload.h"

uint32_t run_round(void) {
  FILE *file = fopen("blob.bin", "rb");
  if (!file) abort();
  uint32_t sum = 0;
  for (int byte; (byte = getc(file)) != EOF;) sum = sum * 33 + byte;
  fclose(file);
  return sum;
}
