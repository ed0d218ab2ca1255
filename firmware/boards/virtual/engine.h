// The few things that machine.c needs from inside XS.
#pragma once

// Call before any other name is made, so that the script's names get the IDs that it was linked with.
void engine_add_script_names(xsMachine *the);

void engine_run_script(xsMachine *the);

// Collects once, and counts collections from zero after it.
void engine_collect_start_up_garbage(xsMachine *the);
