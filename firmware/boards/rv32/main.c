// The rv32 board. It hands the firmware whole frames, one at a time, so that a tick's cost does not depend on how
// the host's bytes were timed.
#include <stdio.h>
#include <string.h>

#include "bare-metal.h"
#include "board.h"
#include "codes.h"
#include "costs.h"
#include "machine.h"
#include "uart.h"

// A longer frame is handed over in pieces of this size.
#define FRAME_BYTES 1024

const int32_t board_kind = BoardKind_Rv32;

// From link.ld.
extern uint8_t storage_start[];
uint8_t *board_flash_cells = storage_start;

static uint8_t frame[FRAME_BYTES] __attribute__((aligned(4)));
static uint32_t frame_start, frame_end;

void board_wait(void) {
  if (frame_start < frame_end) return;
  frame_start = 0;
  costs_refund_waiting(uart_receive_frame(frame, FRAME_BYTES, &frame_end));
}

uint32_t board_read(uint8_t *to, uint32_t length) {
  uint32_t count = frame_end - frame_start < length ? frame_end - frame_start : length;
  memcpy(to, frame + frame_start, count);
  frame_start += count;
  return count;
}

uint32_t board_write(const uint8_t *from, uint32_t length) {
  costs_refund_waiting(uart_send(from, length));
  return length;
}

int32_t board_ram_bytes(void) {
  // Searching the stack is long, and no part of a tick.
  uint32_t start = clock_now(), bytes = bare_metal_ram_bytes();
  costs_this_tick[COSTS_WHOLE] -= clock_now() - start;
  return bytes;
}

void board_ready(void) { printf("Knuckle rv32 board\r\n"); }

void board_fail(const char *message) { bare_metal_fail(message); }

int main(void) { machine_run(); }
