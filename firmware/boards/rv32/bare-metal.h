// What every bare-metal program has. Its `main` is called with the UART ready, and `printf` writes to the UART.
#pragma once

#include <stdint.h>

// Prints "fatal: " and the message, and ends QEMU with a failure.
__attribute__((noreturn)) void bare_metal_fail(const char *message);

// Data, bss, all that malloc has taken, and the deepest that the stack has been.
uint32_t bare_metal_ram_bytes(void);
