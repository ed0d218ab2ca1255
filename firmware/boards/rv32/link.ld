/* The memory of a bare-metal program. The link fails if it passes 256 KiB of RAM, and start.S shuts off the rest. */
ENTRY(_start)

MEMORY {
  flash (rx) : ORIGIN = 0x80000000, LENGTH = 2M
  /* The flash that the firmware writes. Nothing is linked into it. */
  storage (rw) : ORIGIN = 0x80200000, LENGTH = 128K
  ram (rw) : ORIGIN = 0x80400000, LENGTH = 256K
}

STACK_BYTES = 16K;

flash_start = ORIGIN(flash);
flash_bytes = LENGTH(flash);
storage_start = ORIGIN(storage);
storage_bytes = LENGTH(storage);
ram_start = ORIGIN(ram);
ram_bytes = LENGTH(ram);

SECTIONS {
  .text : {
    KEEP(*(.text.start))
    *(.text .text.*)
    *(.rodata .rodata.* .srodata .srodata.*)
    . = ALIGN(16);
  } > flash

  /* Lowest, so that an overflow leaves RAM and traps. */
  .stack (NOLOAD) : {
    stack_bottom = .;
    . += STACK_BYTES;
    stack_top = .;
  } > ram

  .data : ALIGN(16) {
    data_start = .;
    *(.data .data.*)
    __global_pointer$ = . + 0x800;
    *(.sdata .sdata.*)
    . = ALIGN(8);
  } > ram AT > flash
  data_in_flash = LOADADDR(.data);

  /* picolibc keeps errno in thread-local storage. */
  .tdata : ALIGN(8) {
    thread_start = .;
    *(.tdata .tdata.*)
    . = ALIGN(8);
    data_end = .;
  } > ram AT > flash

  .tbss (NOLOAD) : { *(.tbss .tbss.*) } > ram

  .bss (NOLOAD) : {
    bss_start = .;
    /* The linker gives .tbss an address but no room. */
    . += SIZEOF(.tbss);
    *(.sbss .sbss.*)
    *(.bss .bss.* COMMON)
    . = ALIGN(16);
    bss_end = .;
  } > ram

  /* What is left is malloc's, which XS calls only as it starts. */
  __heap_start = bss_end;
  __heap_end = ORIGIN(ram) + LENGTH(ram);

  /DISCARD/ : { *(.eh_frame .eh_frame_hdr) }
}
