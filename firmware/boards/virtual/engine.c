// All that the virtual boards use of XS 13.3's internals. On an ESP32 the Moddable SDK does these jobs.
#include "xsAll.h"

typedef txMachine xsMachine;

#include "board.h"
#include "engine.h"
#include "machine.h"
#include "script.h"

static txMachine *counted;

void engine_add_script_names(txMachine *the) {
  for (int index = 0; script_names[index]; index++) {
    txID id = fxNewNameX(the, (txString)script_names[index]);
    if (id != script_first_id + index) board_fail("the script was linked for another build of XS");
  }
  counted = the;
}

void engine_run_script(txMachine *the) {
  txScript script = {.codeBuffer = (txS1 *)script_code, .codeSize = script_code_bytes};
  txSlot *program = mxProgram.value.reference;
  txSlot *realm = mxModuleInstanceInternal(program)->value.module.realm;
  fxRunScript(the, &script, mxRealmGlobal(realm), NULL, mxRealmClosures(realm)->value.reference, NULL, program);
  mxPop();
}

void engine_collect_start_up_garbage(txMachine *the) {
  fxCollectGarbage(the);
  the->garbageCollectionCount = 0;
}

int32_t engine_garbage_collections(void) { return counted->garbageCollectionCount; }

int32_t engine_heap_bytes(void) { return counted->currentHeapCount * sizeof(txSlot) + counted->currentChunksSize; }

// With no parser, `eval` and `Function` throw a SyntaxError.
txScript *fxParseScript(txMachine *the, void *stream, txGetter getter, txUnsigned flags) { return NULL; }

void fxAbort(txMachine *the, int status) {
  switch (status) {
  case XS_NOT_ENOUGH_MEMORY_EXIT: board_fail("XS aborted: its fixed heap is full");
  case XS_STACK_OVERFLOW_EXIT: board_fail("XS aborted: its stack overflowed");
  case XS_NO_MORE_KEYS_EXIT: board_fail("XS aborted: its table of names is full");
  case XS_UNHANDLED_EXCEPTION_EXIT: board_fail("XS aborted: an exception was not caught");
  default: board_fail("XS aborted");
  }
}
