// Gives the firmware's script its two arguments. Each function fills in an empty object, which must be on XS's stack.
#pragma once

#include "xs.h"

// Starts the core afresh, and adds a method for each of its exports.
void bind_core(xsMachine *the, xsSlot *object);

// Adds the members of `Platform`.
void bind_platform(xsMachine *the, xsSlot *object);
