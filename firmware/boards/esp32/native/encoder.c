// The native half of `PulseCount` in io.ts: a quadrature counter. The SDK's clears the hardware at every read, and so
// loses any edge between the two. This one never clears it.
#include <stdlib.h>

#include "driver/gpio.h"
#include "driver/pulse_cnt.h"
#include "mc.xs.h"
#include "xsmc.h"

// At each of these the hardware starts again from 0, and ESP-IDF carries the count over.
#define LIMIT 30000
#define GLITCH_NANOS 1000

typedef struct {
  pcnt_unit_handle_t unit;
  pcnt_channel_handle_t channels[2];
  uint32_t offset;
} encoder;

// Takes one that is only partly open, too.
void xs_knuckle_encoder_destructor(void *data) {
  encoder *self = data;
  if (!self) return;
  if (self->unit) {
    pcnt_unit_stop(self->unit);
    pcnt_unit_disable(self->unit);
    for (int index = 0; index < 2; index++) {
      if (self->channels[index]) pcnt_del_channel(self->channels[index]);
    }
    pcnt_del_unit(self->unit);
  }
  free(self);
}

// Counts both edges of one pin, up or down by the level of the other.
static bool open_channel(encoder *self, int index, int edge_pin, int level_pin) {
  static const pcnt_channel_edge_action_t ACTIONS[] = {PCNT_CHANNEL_EDGE_ACTION_DECREASE,
                                                       PCNT_CHANNEL_EDGE_ACTION_INCREASE};
  pcnt_chan_config_t config = {.edge_gpio_num = edge_pin, .level_gpio_num = level_pin};
  pcnt_channel_handle_t *channel = &self->channels[index];
  if (pcnt_new_channel(self->unit, &config, channel) != ESP_OK) return false;
  // For an open-collector encoder. An input-only pin has no pull-up, and goes without.
  gpio_set_pull_mode(edge_pin, GPIO_PULLUP_ONLY);
  return pcnt_channel_set_edge_action(*channel, ACTIONS[index], ACTIONS[1 - index]) == ESP_OK &&
         pcnt_channel_set_level_action(*channel, PCNT_CHANNEL_LEVEL_ACTION_KEEP, PCNT_CHANNEL_LEVEL_ACTION_INVERSE) ==
             ESP_OK;
}

static bool open_unit(encoder *self, int signal, int control) {
  pcnt_unit_config_t config = {.low_limit = -LIMIT, .high_limit = LIMIT, .flags.accum_count = true};
  pcnt_glitch_filter_config_t filter = {.max_glitch_ns = GLITCH_NANOS};
  return pcnt_new_unit(&config, &self->unit) == ESP_OK && pcnt_unit_set_glitch_filter(self->unit, &filter) == ESP_OK &&
         open_channel(self, 0, signal, control) && open_channel(self, 1, control, signal) &&
         pcnt_unit_add_watch_point(self->unit, -LIMIT) == ESP_OK &&
         pcnt_unit_add_watch_point(self->unit, LIMIT) == ESP_OK && pcnt_unit_enable(self->unit) == ESP_OK &&
         pcnt_unit_clear_count(self->unit) == ESP_OK && pcnt_unit_start(self->unit) == ESP_OK;
}

// (signal, control)
void xs_knuckle_encoder_open(xsMachine *the) {
  int signal = xsmcToInteger(xsArg(0)), control = xsmcToInteger(xsArg(1));
  encoder *self = calloc(1, sizeof *self);
  if (!self || !open_unit(self, signal, control)) {
    xs_knuckle_encoder_destructor(self);
    xsRangeError("the counter would not open");
  }
  xsmcSetHostData(xsThis, self);
}

static encoder *encoder_of(xsMachine *the) { return xsmcGetHostDataValidate(xsThis, xs_knuckle_encoder_destructor); }

// Unsigned, so that it wraps.
static uint32_t count_of(const encoder *self) {
  int count = 0;
  pcnt_unit_get_count(self->unit, &count);
  return (uint32_t)count;
}

void xs_knuckle_encoder_close(xsMachine *the) {
  if (!xsmcGetHostData(xsThis)) return;
  xs_knuckle_encoder_destructor(encoder_of(the));
  xsmcSetHostData(xsThis, NULL);
}

void xs_knuckle_encoder_read(xsMachine *the) {
  encoder *self = encoder_of(the);
  xsmcSetInteger(xsResult, (xsIntegerValue)(count_of(self) + self->offset));
}

void xs_knuckle_encoder_write(xsMachine *the) {
  encoder *self = encoder_of(the);
  self->offset = (uint32_t)xsmcToInteger(xsArg(0)) - count_of(self);
}
