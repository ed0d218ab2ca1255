// The board's flash is the `knuckle` partition of partitions.csv. Flashing new firmware leaves it as it is.
#include <stdlib.h>
#include <string.h>

#include "board.h"
#include "codes.h"
#include "esp_partition.h"
#include "watchdog.h"

// Flash chips allow themselves 400 ms to erase a sector.
#define WRITING_MS 2000

static const esp_partition_t *partition(void) {
  static const esp_partition_t *found;
  if (!found) found = esp_partition_find_first(ESP_PARTITION_TYPE_DATA, ESP_PARTITION_SUBTYPE_ANY, "knuckle");
  if (!found || found->size < FLASH_BYTES) abort();
  return found;
}

void board_flash_read(uint32_t offset, uint8_t *to, uint32_t length) {
  if (esp_partition_read(partition(), offset, to, length) != ESP_OK) memset(to, 0, length);
}

void board_flash_program(uint32_t offset, const uint8_t *from, uint32_t length) {
  watchdog_set_timeout(WRITING_MS);
  esp_partition_write(partition(), offset, from, length);
  watchdog_set_timeout(WATCHDOG_MS);
}

void board_flash_erase(uint32_t offset) {
  watchdog_set_timeout(WRITING_MS);
  esp_partition_erase_range(partition(), offset, SECTOR_BYTES);
  watchdog_set_timeout(WATCHDOG_MS);
}
