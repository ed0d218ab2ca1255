// The clock that the rv32 board's tick costs are read from.
#pragma once

#include <stdint.h>

// Instructions retired. It wraps, and under QEMU it is exact only with `-icount shift=0`.
static inline uint32_t clock_now(void) {
  uint32_t count;
  __asm__ volatile("csrr %0, minstret" : "=r"(count) : : "memory");
  return count;
}
