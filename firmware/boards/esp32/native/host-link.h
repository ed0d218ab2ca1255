// The serial link to the host: board_read and board_write.
#pragma once

// From now on, arriving bytes wake the firmware's task.
void host_link_open(void);
