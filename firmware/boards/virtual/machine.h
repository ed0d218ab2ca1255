// Runs the firmware on XS without the Moddable SDK, for the xs and rv32 boards.
#pragma once

#include <stdint.h>

// Starts the firmware, and polls it for ever.
__attribute__((noreturn)) void machine_run(void);

// The board defines the rest.

// FLASH_BYTES for flash.c, which outlive a reset.
extern uint8_t *board_flash_cells;

// The firmware has started.
void board_ready(void);

// Returns once board_read has something to give.
void board_wait(void);

__attribute__((noreturn)) void board_fail(const char *message);
