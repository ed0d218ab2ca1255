// ESP-IDF restarts a crashed chip by resetting its processors alone, which would leave the PWM running at its last duty
// until the firmware is up again. So the outputs are switched off on each road to a restart.
//
// The task watchdog is a hardware timer. It interrupts at its timeout, and if interrupts are stuck it resets the whole
// chip, pins included, at three times that.
#include "watchdog.h"

#include "board.h"
#include "codes.h"
#include "cores.h"
#include "esp_attr.h"
#include "esp_system.h"
#include "esp_task_wdt.h"
#include "outputs.h"
#include "xtensa_api.h"

// ESP-IDF's panic handler, which no public header declares.
void xt_unhandled_exception(XtExcFrame *frame);

// ESP-IDF calls this by name from the watchdog's interrupt, and then restarts.
void esp_task_wdt_isr_user_handler(void) { outputs_off(); }

// `abort` comes here too, by an illegal instruction.
static void IRAM_ATTR on_crash(XtExcFrame *frame) {
  outputs_off();
  xt_unhandled_exception(frame);
}

// Each core has its own table of handlers.
static esp_err_t catch_crashes(const void *unused) {
  for (int cause = 0; cause < XCHAL_EXCCAUSE_NUM; cause++) {
    xt_exc_handler handled_already = xt_set_exception_handler(cause, on_crash);
    if (handled_already) xt_set_exception_handler(cause, handled_already);
  }
  return ESP_OK;
}

void watchdog_open(void) {
  catch_crashes(NULL);
  ESP_ERROR_CHECK(cores_run_on_other(catch_crashes, NULL));
  // XS calls esp_restart when its heap is full or an exception is not caught.
  ESP_ERROR_CHECK(esp_register_shutdown_handler(outputs_off));
}

// The SDK has put the firmware's task under watch. The idle tasks are not, since a busy loop may starve one.
void watchdog_set_timeout(uint32_t milliseconds) {
  esp_task_wdt_config_t config = {.timeout_ms = milliseconds, .idle_core_mask = 0, .trigger_panic = true};
  ESP_ERROR_CHECK(esp_task_wdt_reconfigure(&config));
}

void watchdog_feed(void) { esp_task_wdt_reset(); }

int32_t board_reset_cause(void) {
  switch (esp_reset_reason()) {
  case ESP_RST_POWERON: return ResetCause_PowerOn;
  case ESP_RST_BROWNOUT: return ResetCause_BrownOut;
  case ESP_RST_TASK_WDT:
  case ESP_RST_WDT: return ResetCause_Watchdog;
  case ESP_RST_PANIC:
  case ESP_RST_SW: return ResetCause_Crash;
  default: return ResetCause_Other;
  }
}
