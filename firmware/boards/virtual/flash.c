// The flash of the xs and rv32 boards. Like NOR flash, it erases a sector to ones, and programming can only clear bits.
// The cells hold each byte inverted, so that a new file is erased flash.
#include <string.h>

#include "board.h"
#include "codes.h"
#include "machine.h"

void board_flash_read(uint32_t offset, uint8_t *to, uint32_t length) {
  for (uint32_t index = 0; index < length; index++) to[index] = ~board_flash_cells[offset + index];
}

void board_flash_program(uint32_t offset, const uint8_t *from, uint32_t length) {
  for (uint32_t index = 0; index < length; index++) board_flash_cells[offset + index] |= ~from[index];
}

void board_flash_erase(uint32_t offset) { memset(board_flash_cells + offset, 0, SECTOR_BYTES); }
