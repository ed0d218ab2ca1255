// The xs board: the firmware as a process, with a pseudo-terminal for its serial port.
//
// It prints the terminal's path each time that the firmware has started. A byte on standard input is the reset button,
// and the end of standard input is the power switch. Both work even if the firmware hangs.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <termios.h>
#include <unistd.h>

#include "board.h"
#include "codes.h"
#include "costs.h"
#include "machine.h"

#define BUFFER_BYTES 4096

static const char BOOT_TEXT[] = "Knuckle xs board\r\n";

const int32_t board_kind = BoardKind_Xs;

uint8_t *board_flash_cells;

static int terminal, flash_file;

// A lock-step tick costs one read and one write, however many calls the firmware makes.
static uint8_t input[BUFFER_BYTES], output[BUFFER_BYTES];
static uint32_t input_start, input_end, output_end;

void board_fail(const char *message) {
  fprintf(stderr, "%s\n", message);
  _exit(EXIT_FAILURE);
}

static int checked(int result, const char *action) {
  if (result >= 0) return result;
  perror(action);
  _exit(EXIT_FAILURE);
}

static uint32_t least(uint32_t a, uint32_t b) { return a < b ? a : b; }

// Blocks while the host is not reading, so that no byte is ever lost.
static void flush_output(void) {
  for (uint32_t sent = 0; sent < output_end;) {
    ssize_t count = write(terminal, output + sent, output_end - sent);
    if (count >= 0 || errno != EINTR) sent += checked(count, "write to the pseudo-terminal");
  }
  output_end = 0;
}

uint32_t board_write(const uint8_t *from, uint32_t length) {
  if (length > BUFFER_BYTES - output_end) flush_output();
  uint32_t count = least(length, BUFFER_BYTES);
  memcpy(output + output_end, from, count);
  output_end += count;
  return count;
}

uint32_t board_read(uint8_t *to, uint32_t length) {
  uint32_t count = least(length, input_end - input_start);
  memcpy(to, input + input_start, count);
  input_start += count;
  return count;
}

void board_wait(void) {
  if (input_start < input_end) return;
  uint32_t idle_from = clock_now();
  flush_output();
  ssize_t count;
  do count = read(terminal, input, BUFFER_BYTES);
  while (count < 0 && errno == EINTR);
  input_start = 0;
  input_end = checked(count, "read from the pseudo-terminal");
  costs_refund_waiting(clock_now() - idle_from);
}

int32_t board_ram_bytes(void) { return -1; }

void board_ready(void) {
  board_write((const uint8_t *)BOOT_TEXT, strlen(BOOT_TEXT));
  printf("%s\n", ptsname(terminal));
  fflush(stdout);
}

static int open_terminal(void) {
  int master = checked(posix_openpt(O_RDWR | O_NOCTTY), "open a pseudo-terminal");
  checked(grantpt(master), "grantpt");
  checked(unlockpt(master), "unlockpt");
  // Never closed: while one opener is left, the host can close and reopen the port without a hang-up.
  int port = checked(open(ptsname(master), O_RDWR | O_NOCTTY), "open the pseudo-terminal's port");
  struct termios settings;
  checked(tcgetattr(port, &settings), "tcgetattr");
  cfmakeraw(&settings);
  checked(tcsetattr(port, TCSANOW, &settings), "tcsetattr");
  return master;
}

// A file with no name, so that nothing is left behind.
static int create_flash_file(void) {
  FILE *file = tmpfile();
  int descriptor = checked(file ? dup(fileno(file)) : -1, "create the flash's file");
  checked(ftruncate(descriptor, FLASH_BYTES), "size the flash's file");
  return descriptor;
}

// A reset runs this program again, with the descriptors of the terminal and the flash as its arguments.
static void *watch_parent(void *program) {
  if (getchar() == EOF) _exit(EXIT_SUCCESS);
  char descriptors[2][16];
  snprintf(descriptors[0], sizeof descriptors[0], "%d", terminal);
  snprintf(descriptors[1], sizeof descriptors[1], "%d", flash_file);
  checked(execl(program, program, descriptors[0], descriptors[1], (char *)NULL), "reset");
  return NULL;
}

int main(int argc, char *argv[]) {
  terminal = argc > 2 ? atoi(argv[1]) : open_terminal();
  flash_file = argc > 2 ? atoi(argv[2]) : create_flash_file();
  board_flash_cells = mmap(NULL, FLASH_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, flash_file, 0);
  if (board_flash_cells == MAP_FAILED) board_fail("cannot map the flash's file");
  pthread_t watcher;
  if (pthread_create(&watcher, NULL, watch_parent, argv[0]) != 0) board_fail("cannot start a thread");
  machine_run();
}
