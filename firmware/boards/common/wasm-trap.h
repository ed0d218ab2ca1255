// What compiled WebAssembly and the program around it both know: the page's bounds, and how a trap is raised.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define WASM_PAGE_BYTES 65536u

static inline bool wasm_in_page(uint32_t address, uint32_t length) {
  return length <= WASM_PAGE_BYTES && address <= WASM_PAGE_BYTES - length;
}

// The program defines this.
__attribute__((noreturn, cold)) void wasm_trap(const char *reason);
