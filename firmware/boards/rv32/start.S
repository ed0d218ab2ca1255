// The first instructions of a bare-metal program: registers, the FPU and memory protection. bare-metal.c goes on.

#define MSTATUS_FPU_ON 0x2000

// Physical memory protection. A locked entry binds machine mode too, and the first entry that matches decides.
#define PMP_LOCKED_RANGE 0x98
#define PMP_READ 1
#define PMP_WRITE 2
#define PMP_EXECUTE 4
#define PMP_FLASH (PMP_LOCKED_RANGE | PMP_READ | PMP_EXECUTE)
#define PMP_RAM (PMP_LOCKED_RANGE | PMP_READ | PMP_WRITE)
#define PMP_NOTHING PMP_LOCKED_RANGE
// QEMU's memory is the upper half of the address space, and its devices are in the lower.
#define UPPER_HALF 0x80000000

// A range whose size is a power of two is written as (start + size / 2 - 1) / 4.
.macro protect entry, start, size
  lui t0, %hi(\start)
  lui t1, %hi(\size)
  srli t1, t1, 1
  add t0, t0, t1
  addi t0, t0, -1
  srli t0, t0, 2
  csrw \entry, t0
.endm

  .section .text.start, "ax"
  .option norelax
  .global _start
_start:
  la gp, __global_pointer$
  la sp, stack_top
  la tp, thread_start
  la t0, on_trap
  csrw mtvec, t0
  li t0, MSTATUS_FPU_ON
  csrs mstatus, t0
  csrw fcsr, zero

  protect pmpaddr0, flash_start, flash_bytes
  protect pmpaddr1, ram_start, ram_bytes
  protect pmpaddr2, storage_start, storage_bytes
  protect pmpaddr3, UPPER_HALF, UPPER_HALF
  li t0, PMP_FLASH | PMP_RAM << 8 | PMP_RAM << 16 | PMP_NOTHING << 24
  csrw pmpcfg0, t0
  tail bare_metal_start

  .balign 4
on_trap:
  la sp, stack_top
  csrr a0, mcause
  csrr a1, mepc
  csrr a2, mtval
  tail bare_metal_trap
