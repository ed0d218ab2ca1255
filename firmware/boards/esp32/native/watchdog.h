// The hardware watchdog, and every other way in which the firmware can stop. Each switches the outputs off first.
#pragma once

#include <stdint.h>

#define WATCHDOG_MS 100

// Call before any output is opened, and after cores_open.
void watchdog_open(void);

// Also feeds it.
void watchdog_set_timeout(uint32_t milliseconds);

void watchdog_feed(void);
