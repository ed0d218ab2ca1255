// What each tick costs by the board's clock, in all and by part: each export of the core, and the serial port.
// A tick is everything since the last one ended, less the time that the board spent waiting.
#pragma once

#include <stdint.h>

#include "clock.h"
#include "core.h"

// The parts before these are the core's exports.
enum { COSTS_SERIAL = CORE_EXPORT_COUNT, COSTS_WHOLE, COSTS_PARTS };

extern uint32_t costs_this_tick[COSTS_PARTS];

#define COSTS_CHARGE(part, statement)                \
  do {                                               \
    uint32_t charged_from = clock_now();             \
    statement;                                       \
    costs_this_tick[part] += clock_now() - charged_from; \
  } while (0)

// Takes back time that was spent waiting for the serial port, inside a charge to COSTS_SERIAL.
static inline void costs_refund_waiting(uint32_t waited) {
  costs_this_tick[COSTS_SERIAL] -= waited;
  costs_this_tick[COSTS_WHOLE] -= waited;
}

void costs_restart(void);
void costs_end_tick(void);

// Reads a Counter that is about ticks. Any other is -1.
int32_t costs_counter(int32_t which);
