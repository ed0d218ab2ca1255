// memcpy, memmove and memset by words where they can be. picolibc's go a byte at a time, and XS moves a whole stack
// frame with memmove for every `return f()`.
#include <stdint.h>
#include <string.h>

typedef uint32_t __attribute__((may_alias)) word;

#define WORD sizeof(word)
#define BLOCK (4 * WORD)

// Keeps GCC from turning these loops back into calls to themselves.
#pragma GCC optimize("no-tree-loop-distribute-patterns")

static inline void copy_upwards(uint8_t *to, const uint8_t *from, size_t length) {
  const uint8_t *end = from + length;
  if (((uintptr_t)to | (uintptr_t)from) % WORD == 0) {
    for (const uint8_t *stop = end - length % BLOCK; from != stop; to += BLOCK, from += BLOCK) {
#pragma GCC unroll 4
      for (int index = 0; index < 4; index++) ((word *)to)[index] = ((const word *)from)[index];
    }
    for (const uint8_t *stop = end - length % WORD; from != stop; to += WORD, from += WORD) {
      *(word *)to = *(const word *)from;
    }
  }
  while (from != end) *to++ = *from++;
}

static inline void copy_downwards(uint8_t *to, const uint8_t *start, size_t length) {
  const uint8_t *from = start + length;
  to += length;
  if (((uintptr_t)to | (uintptr_t)from | length) % WORD == 0) {
    while (from != start) *(word *)(to -= WORD) = *(const word *)(from -= WORD);
  }
  while (from != start) *--to = *--from;
}

void *memcpy(void *restrict to, const void *restrict from, size_t length) {
  copy_upwards(to, from, length);
  return to;
}

void *memmove(void *to, const void *from, size_t length) {
  if ((uintptr_t)to - (uintptr_t)from >= length) copy_upwards(to, from, length);
  else copy_downwards(to, from, length);
  return to;
}

void *memset(void *start, int byte, size_t length) {
  uint8_t *to = start, *end = to + length;
  if ((uintptr_t)to % WORD == 0) {
    for (uint8_t *stop = end - length % WORD; to != stop; to += WORD) *(word *)to = (uint8_t)byte * 0x01010101u;
  }
  while (to != end) *to++ = byte;
  return start;
}
