// A build tool: compile-script SCRIPT.js prints the C that script.h declares.
// The bytecode is linked here, so a board runs it from flash with no parser and no copy in RAM.
#include "xsAll.h"
#include "xsScript.h"

// XS defines this, but no header declares it.
void fxRemapIDs(txMachine *the, txByte *code, txSize size, txID *ids);

static txCreation creation = {
    .initialChunkSize = 1 << 20,
    .initialHeapCount = 1 << 16,
    .stackCount = 1024,
    .initialKeyCount = 16384,
    .nameModulo = 1993,
    .symbolModulo = 127,
    .parserBufferSize = 1 << 16,
    .parserTableModulo = 1993,
};

__attribute__((noreturn)) static void fail(const char *message) {
  fprintf(stderr, "%s\n", message);
  exit(EXIT_FAILURE);
}

void fxAbort(txMachine *the, int status) { fail("XS aborted"); }

txScript *fxParseScript(txMachine *the, void *stream, txGetter getter, txUnsigned flags) {
  static txParser parser;
  txParserJump jump;
  fxInitializeParser(&parser, the, the->parserBufferSize, the->parserTableModulo);
  parser.firstJump = &jump;
  if (c_setjmp(jump.jmp_buf) != 0) fail(parser.errorMessage ? parser.errorMessage : "XS cannot parse the script");
  fxParserTree(&parser, stream, getter, flags, NULL);
  fxParserHoist(&parser);
  fxParserBind(&parser);
  txScript *script = fxParserCode(&parser);
  // XS turns a syntax error into code that throws it.
  if (parser.errorCount > 0) fail(parser.errorMessage);
  return script;
}

// Changes the script's own numbers for names into the machine's.
static void link_names(txMachine *the, txScript *script) {
  txByte *name = script->symbolsBuffer;
  txID count;
  mxDecodeID(name, count);
  txID *ids = calloc(count, sizeof(txID));
  for (txID index = 1; index < count; index++) {
    ids[index] = fxNewNameC(the, (txString)name);
    name += strlen((char *)name) + 1;
  }
  fxRemapIDs(the, script->codeBuffer, script->codeSize, ids);
  free(ids);
}

// In gxCodeSizes, 0 means that an ID follows, and -n that a length of n bytes and then its data follow.
static size_t instruction_bytes(const txU1 *code) {
  int size = gxCodeSizes[*code];
  if (size > 0) return size;
  if (size == 0) return 1 + sizeof(txID);
  uint32_t length = 0;
  memcpy(&length, code + 1, -size);
  return 1 - size + length;
}

// Functions and strings get the opcodes that point into the bytecode, in place of those that copy to the heap.
static void keep_in_flash(txScript *script) {
  txU1 *end = (txU1 *)script->codeBuffer + script->codeSize;
  for (txU1 *code = (txU1 *)script->codeBuffer; code < end; code += instruction_bytes(code)) {
    if (*code >= XS_CODE_CODE_1 && *code <= XS_CODE_CODE_4) *code += XS_CODE_CODE_ARCHIVE_1 - XS_CODE_CODE_1;
    if (*code >= XS_CODE_STRING_1 && *code <= XS_CODE_STRING_4) *code += XS_CODE_STRING_ARCHIVE_1 - XS_CODE_STRING_1;
  }
}

static void print_script(txMachine *the, const txScript *script, txID first_id) {
  printf("#include \"script.h\"\n\nconst uint8_t script_code[] = {");
  for (int at = 0; at < script->codeSize; at++) printf("%s%d,", at % 32 ? "" : "\n", (txU1)script->codeBuffer[at]);
  printf("\n};\nconst int script_code_bytes = sizeof script_code;\n\nconst char *const script_names[] = {\n");
  for (txID id = first_id; id < the->keyIndex; id++) {
    putchar('"');
    for (const char *at = fxGetKeyName(the, id); *at; at++) printf(isalnum((txU1)*at) ? "%c" : "\\%03o", (txU1)*at);
    printf("\",\n");
  }
  printf("0};\nconst int script_first_id = %d;\n", first_id);
}

static int next_byte(void *file) { return fgetc(file); }

int main(int argc, char *argv[]) {
  FILE *source = argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (!source) fail("usage: compile-script SCRIPT.js");
  txMachine *the = fxCreateMachine(&creation, "compile-script", NULL, XS_NO_ID);
  txID first_id = the->keyIndex;
  txScript *script = fxParseScript(the, source, next_byte, mxProgramFlag | mxStrictFlag);
  link_names(the, script);
  keep_in_flash(script);
  print_script(the, script, first_id);
  return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
