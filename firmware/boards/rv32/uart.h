// The 16550 UART of QEMU's `virt` machine. A call that has to wait sleeps, and returns the instructions that this
// added, so that what is left is the same however the bytes were timed.
#pragma once

#include <stdint.h>

void uart_open(void);

uint32_t uart_send(const uint8_t *from, uint32_t length);

// Receives up to and including a zero byte, or `capacity` bytes if that is sooner. Sets `length`.
uint32_t uart_receive_frame(uint8_t *to, uint32_t capacity, uint32_t *length);

// Returns when the last byte has left.
void uart_drain(void);
