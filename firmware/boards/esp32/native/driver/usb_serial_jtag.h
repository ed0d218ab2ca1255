// The SDK leaves this driver's headers off the include path. They can be reached from ESP-IDF's `components`, but they
// include each other by this name.
#pragma once

#include "esp_driver_usb_serial_jtag/include/driver/usb_serial_jtag.h"
#include "esp_driver_usb_serial_jtag/include/driver/usb_serial_jtag_select.h"
