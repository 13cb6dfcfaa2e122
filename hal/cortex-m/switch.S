// The switch between the runtime and the program, and memory access that survives a fault.
// Only an exception return restores a whole context, so the runtime enters one with `udf`.
  .syntax unified
  .thumb
  .text

  .equ VTOR, 0xe000ed08
  .equ MPU_CTRL, 0xe000ed94
  .equ FRAME_PC, 24
  .equ FRAME_XPSR, 28
  .equ RETURN_TO_THREAD, 0xfffffff9

  .macro function name
  .global \name
  .type \name, %function
  .thumb_func
\name:
  .endm

// void switch_to_program(void), called and returning with interrupts masked.
function switch_to_program
  push {r4-r7, lr}
  mov r4, r8
  mov r5, r9
  mov r6, r10
  mov r7, r11
  push {r4-r7}
entry_request:
  udf #0
  pop {r4-r7}
  mov r8, r4
  mov r9, r5
  mov r10, r6
  mov r11, r7
  pop {r4-r7, pc}

// The runtime's HardFault vector.
function runtime_fault
  ldr r0, [sp, #FRAME_PC]
  ldr r1, =entry_request
  cmp r0, r1
  beq enter_program
  ldr r1, =guarded_start
  subs r0, r1
  cmp r0, #guarded_end - guarded_start
  bhs 1f
  ldr r0, =guarded_failed
  str r0, [sp, #FRAME_PC]
  bx lr
1:
  bl runtime_crash

// Reads the fields of program.c's Context in order.
enter_program:
  ldr r0, =program_context
  mov r1, sp
  stm r0!, {r1}
  ldm r0!, {r4-r7}
  mov r8, r4
  mov r9, r5
  mov r10, r6
  mov r11, r7
  ldm r0!, {r1-r7}
  msr msp, r1
  msr psp, r2
  msr control, r3
  mov lr, r4
  ldr r1, =VTOR
  str r5, [r1]
  ldr r1, =MPU_CTRL
  str r6, [r1]
  dsb
  msr primask, r7
  ldm r0!, {r4-r7}
  bx lr

// Every vector of the program's that it has not replaced. Its stack may be unusable, and the
// runtime's RAM is read-only until the MPU is off.
function leave_program
  // A program that starts another core hands it this table too (pico-sdk's multicore_launch_core1),
  // and the runtime's stack belongs to the first.
  ldr r0, =board_core_number
  ldr r0, [r0]
  cmp r0, #0
  beq 1f
  ldr r0, [r0]
  cmp r0, #0
  bne park_core
1:
  mrs r12, primask
  cpsid i
  ldr r0, =MPU_CTRL
  ldr r3, [r0]
  movs r1, #0
  str r1, [r0]
  dsb
  isb
  ldr r0, =program_context + 48
  stm r0!, {r4-r7}
  subs r0, #64
  ldm r0!, {r1}
  mov r4, r8
  mov r5, r9
  mov r6, r10
  mov r7, r11
  stm r0!, {r4-r7}
  mrs r2, msp
  mov sp, r1
  mov r6, r3
  mov r1, r2
  mrs r2, psp
  mrs r3, control
  mov r4, lr
  ldr r5, =VTOR
  ldr r5, [r5]
  mov r7, r12
  stm r0!, {r1-r7}
  movs r1, #0
  msr control, r1
  bl program_left
  bx r0

park_core:
  cpsid i
  ldr r1, =parked_core
  str r0, [r1]
1:
  wfi
  b 1b

// void return_to_thread_mode(void): ends the exception that the runtime is running inside.
function return_to_thread_mode
  sub sp, #32
  mov r0, lr
  subs r0, #1
  str r0, [sp, #FRAME_PC]
  ldr r0, =0x01000000
  str r0, [sp, #FRAME_XPSR]
  ldr r0, =RETURN_TO_THREAD
  bx r0

// bool guarded_load(uint32_t address, uint32_t width, uint32_t *value)
guarded_start:
function guarded_load
  cmp r1, #2
  beq 2f
  bhi 4f
  ldrb r0, [r0]
  b 1f
2:
  ldrh r0, [r0]
  b 1f
4:
  ldr r0, [r0]
1:
  str r0, [r2]
  b guarded_done

// bool guarded_store(uint32_t address, uint32_t width, uint32_t value)
function guarded_store
  cmp r1, #2
  beq 2f
  bhi 4f
  strb r2, [r0]
  b 1f
2:
  strh r2, [r0]
  b 1f
4:
  str r2, [r0]
1:
  // A core with a write buffer reports the fault late.
  dsb
guarded_done:
  movs r0, #1
guarded_end:
  bx lr
guarded_failed:
  movs r0, #0
  bx lr
