// The clock that the esp32 board's tick costs are read from.
#pragma once

#include <stdint.h>

#include "esp_timer.h"

// Microseconds. It wraps. Always inline, since interrupts that run while flash is being written read it too.
static inline __attribute__((always_inline)) uint32_t clock_now(void) { return (uint32_t)esp_timer_get_time(); }
