// Joins standard input and output to a new pseudo-terminal, which Node cannot make. It stands in for a USB serial bridge.
//
// It first prints the terminal's path, on a line. The end of standard input pulls the plug.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>
#ifdef __APPLE__
#include <util.h>
#else
#include <pty.h>
#endif

static void require(int succeeded, const char *action) {
  if (succeeded) return;
  perror(action);
  exit(EXIT_FAILURE);
}

// What a terminal that nobody reads has no room for is lost, as it is on a UART.
static void pass(int from, int to) {
  char bytes[4096];
  ssize_t length = read(from, bytes, sizeof bytes);
  if (length == 0) exit(EXIT_SUCCESS);
  require(length > 0 || errno == EAGAIN, "read");
  for (ssize_t sent = 0, count; sent < length; sent += count) {
    count = write(to, bytes + sent, length - sent);
    if (count < 0) return require(errno == EAGAIN, "write");
  }
}

int main(void) {
  // The port is never closed, so that clients can come and go without a hang-up.
  int terminal, port;
  struct termios settings;
  require(openpty(&terminal, &port, NULL, NULL, NULL) == 0 && tcgetattr(port, &settings) == 0, "openpty");
  cfmakeraw(&settings);
  require(tcsetattr(port, TCSANOW, &settings) == 0 && fcntl(terminal, F_SETFL, O_NONBLOCK) == 0, "set up the terminal");
  dprintf(STDOUT_FILENO, "%s\n", ttyname(port));

  struct pollfd ends[] = {{.fd = STDIN_FILENO, .events = POLLIN}, {.fd = terminal, .events = POLLIN}};
  for (;;) {
    require(poll(ends, 2, -1) > 0, "poll");
    if (ends[0].revents) pass(STDIN_FILENO, terminal);
    if (ends[1].revents) pass(terminal, STDOUT_FILENO);
  }
}
