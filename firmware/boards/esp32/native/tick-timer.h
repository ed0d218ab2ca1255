// The hardware timer that starts the ticks.
#pragma once

#include <stdbool.h>
#include <stdint.h>

void tick_timer_open(void);

// The first tick is due one period from now. 0 stops the timer.
void tick_timer_set_rate(uint32_t rate_hz);

// Returns the periods that have passed since the last call. If any have, `due_at` is when the latest did.
uint32_t tick_timer_take(uint32_t *due_at);

// Whether work of this length would end before the next tick is due.
bool tick_timer_has_room(uint32_t micros);
