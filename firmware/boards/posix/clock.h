// The clock that the xs board's tick costs are read from.
#pragma once

#include <stdint.h>
#include <time.h>

// Microseconds. It wraps.
static inline uint32_t clock_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint32_t)now.tv_sec * 1000000u + (uint32_t)(now.tv_nsec / 1000);
}
