// Configures XS for the xs and rv32 boards: the C library alone, with no threads, debugger or modules.
#pragma once

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

// XS mixes these with int, and bare-metal GCC makes int32_t a long.
#define txS4 int
#define txU4 unsigned

#define mxMachinePlatform
#define mxUseDefaultBuildKeys 1
#define mxUseDefaultChunkAllocation 1
#define mxUseDefaultFindModule 1
#define mxUseDefaultLoadModule 1
#define mxUseDefaultMachinePlatform 1
#define mxUseDefaultQueuePromiseJobs 1
#define mxUseDefaultSharedChunks 1
#define mxUseDefaultSlotAllocation 1

#define mxRun 1
#define mxParse 1
#define mxNoConsole 1
// Counts garbage collections.
#define mxInstrument 1
// Checks for overflow of the script's stack and for missing arguments, as the Moddable SDK does.
#define mxBoundsCheck 1
// Reads an integer argument without a switch on its kind.
#define mxOptimize 1
