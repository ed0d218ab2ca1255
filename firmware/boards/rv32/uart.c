// Drives the UART by polling. Its interrupt only wakes the processor: no handler ever runs.
#include "uart.h"

#define UART ((volatile uint8_t *)0x10000000)
enum { DATA = 0, INTERRUPT_ENABLE = 1, FIFO_CONTROL = 2, LINE_CONTROL = 3, LINE_STATUS = 5 };
enum { DIVISOR_LOW = 0, DIVISOR_HIGH = 1 };
enum { WAKE_ON_RECEIVED = 0x01, WAKE_ON_FIFO_EMPTY = 0x02 };
enum { STATUS_RECEIVED = 0x01, STATUS_FIFO_EMPTY = 0x20, STATUS_ALL_SENT = 0x40 };
enum { LINE_8N1 = 0x03, LINE_SELECT_DIVISOR = 0x80 };
// QEMU hands over as many bytes at once as the trigger level, so the highest is the quickest.
enum { FIFO_ON_WITH_TRIGGER_AT_14 = 0xc7, FIFO_BYTES = 16 };

// The interrupt controller, as hart 0 sees it in machine mode.
#define PLIC_PRIORITY ((volatile uint32_t *)0x0c000000)
#define PLIC_ENABLE ((volatile uint32_t *)0x0c002000)
#define PLIC_CLAIM ((volatile uint32_t *)0x0c200004)
enum { UART_INTERRUPT = 10, MIE_EXTERNAL = 0x800 };

void uart_open(void) {
  UART[LINE_CONTROL] = LINE_SELECT_DIVISOR;
  UART[DIVISOR_LOW] = 1;
  UART[DIVISOR_HIGH] = 0;
  UART[LINE_CONTROL] = LINE_8N1;
  UART[FIFO_CONTROL] = FIFO_ON_WITH_TRIGGER_AT_14;
  PLIC_PRIORITY[UART_INTERRUPT] = 1;
  *PLIC_ENABLE = 1 << UART_INTERRUPT;
  __asm__ volatile("csrs mie, %0" : : "r"(MIE_EXTERNAL));
}

// Waits for a status bit. It is in assembly so that `waited` grows by exactly what the wait adds to the first three
// instructions: those between the two readings of minstret, and the last four.
static inline __attribute__((always_inline)) uint32_t await(int status, int wake_on, uint32_t waited) {
  uint32_t value, start;
  __asm__ volatile("   lbu  %[value], %[line_status](%[uart])\n"
                   "   andi %[value], %[value], %[status]\n"
                   "   bnez %[value], 3f\n"
                   "   csrr %[start], minstret\n"
                   "   li   %[value], %[wake_on]\n"
                   "   sb   %[value], %[interrupt_enable](%[uart])\n"
                   "1: lw   %[value], (%[claim])\n"
                   "   sw   %[value], (%[claim])\n"
                   "   lbu  %[value], %[line_status](%[uart])\n"
                   "   andi %[value], %[value], %[status]\n"
                   "   bnez %[value], 2f\n"
                   "   wfi\n"
                   "   j    1b\n"
                   "2: sb   zero, %[interrupt_enable](%[uart])\n"
                   "   csrr %[value], minstret\n"
                   "   sub  %[value], %[value], %[start]\n"
                   "   add  %[waited], %[waited], %[value]\n"
                   "   addi %[waited], %[waited], 4\n"
                   "3:"
                   : [value] "=&r"(value), [start] "=&r"(start), [waited] "+&r"(waited)
                   : [uart] "r"(UART), [claim] "r"(PLIC_CLAIM), [status] "i"(status), [wake_on] "i"(wake_on),
                     [line_status] "i"(LINE_STATUS), [interrupt_enable] "i"(INTERRUPT_ENABLE));
  return waited;
}

uint32_t uart_send(const uint8_t *from, uint32_t length) {
  uint32_t waited = 0;
  for (; length >= FIFO_BYTES; length -= FIFO_BYTES) {
    waited = await(STATUS_FIFO_EMPTY, WAKE_ON_FIFO_EMPTY, waited);
#pragma GCC unroll 16
    for (int count = 0; count < FIFO_BYTES; count++) UART[DATA] = *from++;
  }
  waited = await(STATUS_FIFO_EMPTY, WAKE_ON_FIFO_EMPTY, waited);
  while (length-- > 0) UART[DATA] = *from++;
  return waited;
}

uint32_t uart_receive_frame(uint8_t *to, uint32_t capacity, uint32_t *length) {
  uint32_t waited = 0;
  uint8_t *next = to;
  uint32_t byte;
  do {
    waited = await(STATUS_RECEIVED, WAKE_ON_RECEIVED, waited);
    byte = UART[DATA];
    *next++ = byte;
  } while (__builtin_expect(byte != 0, 1) && next != to + capacity);
  *length = next - to;
  return waited;
}

void uart_drain(void) {
  while (!(UART[LINE_STATUS] & STATUS_ALL_SENT)) {}
}
