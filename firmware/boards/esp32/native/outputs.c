// Keeps the list of output pins, so that they can be switched off with no help from the script.
#include "outputs.h"

#include <string.h>

#include "driver/gpio.h"
#include "esp_attr.h"
#include "esp_rom_gpio.h"
#include "mc.xs.h"
#include "soc/gpio_reg.h"
#include "soc/gpio_sig_map.h"
#include "xsmc.h"

#define LIST_IS_KEPT 0x4b4e4f55u

// A restart keeps these, for the rare crash that goes straight to ESP-IDF's panic handler.
static __NOINIT_ATTR uint32_t list_mark;
static __NOINIT_ATTR uint8_t is_output[GPIO_NUM_MAX];

// The SDK's `close` leaves a pin pulled up, which would start an H-bridge.
static void release(int pin) {
  gpio_set_pull_mode(pin, GPIO_PULLDOWN_ONLY);
  gpio_set_direction(pin, GPIO_MODE_DISABLE);
  is_output[pin] = false;
}

void outputs_open(void) {
  if (list_mark != LIST_IS_KEPT) memset(is_output, 0, sizeof is_output);
  list_mark = LIST_IS_KEPT;
  for (int pin = 0; pin < GPIO_NUM_MAX; pin++) {
    if (is_output[pin]) release(pin);
  }
}

void IRAM_ATTR outputs_off(void) {
  for (int pin = 0; pin < GPIO_NUM_MAX; pin++) {
    if (!is_output[pin]) continue;
    REG_WRITE(pin < 32 ? GPIO_OUT_W1TC_REG : GPIO_OUT1_W1TC_REG, 1u << pin % 32);
    esp_rom_gpio_connect_out_signal(pin, SIG_GPIO_OUT_IDX, false, false);
  }
}

static int output_pin(xsMachine *the) {
  int pin = xsmcToInteger(xsArg(0));
  if (pin < 0 || pin >= GPIO_NUM_MAX || !GPIO_IS_VALID_OUTPUT_GPIO(pin)) xsRangeError("not an output pin");
  return pin;
}

void xs_knuckle_list_output(xsMachine *the) { is_output[output_pin(the)] = true; }

void xs_knuckle_release_output(xsMachine *the) { release(output_pin(the)); }
