// The small C library copies byte by byte. Every byte of a packet comes through here several times.
#include <stdint.h>
#include <string.h>

typedef struct {
  uint32_t words[4];
} Block;

// Otherwise GCC would turn these loops into calls of the functions that they are in.
#pragma GCC optimize("no-tree-loop-distribute-patterns")

// Always copies upwards, which memmove relies on.
void *memcpy(void *start, const void *source, size_t count) {
  uint8_t *to = start;
  const uint8_t *from = source;
  if (((uintptr_t)to | (uintptr_t)from) % 4 == 0) {
    for (; count >= sizeof(Block); count -= sizeof(Block)) {
      *(Block *)to = *(const Block *)from;
      to += sizeof(Block);
      from += sizeof(Block);
    }
  }
  for (; count >= 8; count -= 8, to += 8, from += 8) {
#pragma GCC unroll 8
    for (int at = 0; at < 8; at++) to[at] = from[at];
  }
  for (size_t at = 0; at < count; at++) to[at] = from[at];
  return start;
}

// XS moves a frame up its stack with this at every tail call.
void *memmove(void *to, const void *from, size_t count) {
  if ((uintptr_t)to - (uintptr_t)from >= count) return memcpy(to, from, count);
  uint8_t *out = (uint8_t *)to + count;
  const uint8_t *in = (const uint8_t *)from + count;
  if (((uintptr_t)out | (uintptr_t)in) % 4 == 0 && out - in >= (int)sizeof(Block)) {
    for (; count >= sizeof(Block); count -= sizeof(Block)) {
      out -= sizeof(Block);
      in -= sizeof(Block);
      *(Block *)out = *(const Block *)in;
    }
  }
  while (count-- > 0) *--out = *--in;
  return to;
}
