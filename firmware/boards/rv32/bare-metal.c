// Starts and ends a bare-metal program on QEMU's `virt` machine, and gives picolibc what it asks of a system.
#include "bare-metal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

#include "uart.h"

// Writing to this device ends QEMU.
#define FINISHER (*(volatile uint32_t *)0x100000)
#define FINISHER_PASS 0x5555
#define FINISHER_FAIL 0x3333

#define UNUSED_STACK 0xa5a5a5a5u

// From link.ld.
extern char data_start[], data_end[], data_in_flash[], bss_start[], bss_end[];
extern uint32_t stack_bottom[], stack_top[];

int main(void);

void _exit(int status) {
  uart_drain();
  FINISHER = status == 0 ? FINISHER_PASS : FINISHER_FAIL | status << 16;
  for (;;) {}
}

void bare_metal_fail(const char *message) {
  printf("\nfatal: %s\n", message);
  _exit(EXIT_FAILURE);
}

void bare_metal_trap(unsigned cause, unsigned instruction, unsigned address) {
  char message[80];
  snprintf(message, sizeof message, "processor exception %u at 0x%08x, address 0x%08x", cause, instruction, address);
  bare_metal_fail(message);
}

void bare_metal_start(void) {
  uint32_t *stack_pointer;
  __asm__("mv %0, sp" : "=r"(stack_pointer));
  for (volatile uint32_t *word = stack_bottom; word < stack_pointer; word++) *word = UNUSED_STACK;
  memcpy(data_start, data_in_flash, data_end - data_start);
  memset(bss_start, 0, bss_end - bss_start);
  uart_open();
  _exit(main());
}

uint32_t bare_metal_ram_bytes(void) {
  const uint32_t *deepest = stack_bottom;
  while (deepest < stack_top && *deepest == UNUSED_STACK) deepest++;
  // The stack, data, bss and heap lie in that order with no gaps.
  return (uintptr_t)sbrk(0) - (uintptr_t)deepest;
}

static int put_character(char character, FILE *stream) {
  uart_send((const uint8_t *)&character, 1);
  return (uint8_t)character;
}

static FILE console = FDEV_SETUP_STREAM(put_character, NULL, NULL, _FDEV_SETUP_WRITE);
FILE *const stdout = &console;
FILE *const stderr = &console;

// There is no calendar clock: for XS's Date it is always 1970.
int gettimeofday(struct timeval *restrict now, void *restrict zone) {
  *now = (struct timeval){0};
  return 0;
}
