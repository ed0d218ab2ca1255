// The firmware as XS bytecode, which compile-script.c writes at build time.
#pragma once

#include <stdint.h>

extern const uint8_t script_code[];
extern const int script_code_bytes;

// The names that the script adds to XS's own, ended by NULL. Its code has them numbered in order from the first ID.
extern const char *const script_names[];
extern const int script_first_id;
