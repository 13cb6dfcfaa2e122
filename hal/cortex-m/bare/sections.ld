/* The build puts a MEMORY command with FLASH, RUNTIME and PROGRAM in front of this. */
ENTRY(on_reset)

SECTIONS {
  .boot : {
    KEEP(*(.boot))
    . = ALIGN(256);
    KEEP(*(.vectors))
  } > FLASH

  /* Lowest, so that an overflow runs away from the runtime's data. An async call, a generator
     and a built-in function's callback each take about 700 bytes while they run. */
  .stack (NOLOAD) : {
    runtime_stack_bottom = .;
    . += 12K;
    runtime_stack_top = .;
  } > RUNTIME

  /* A request touches more code than a 16 KiB flash cache holds. For their size, these 2 KB miss it
     most, by the profile of `npm run bench:board`. gxBytes is the interpreter's jump table. */
  .ram_code : ALIGN(4) {
    ram_code_start = .;
    *(.text.get_property .text.set_property .text.fxOrdinaryGetProperty)
    *(.text.range_argument .text.array_range .text.fxTypedArrayGetter .text.fxTypedArraySetter)
    *(.rodata.gxBytes*)
    . = ALIGN(8);
  } > RUNTIME AT > FLASH
  ram_code_image = LOADADDR(.ram_code);
  ram_code_end = ADDR(.ram_code) + SIZEOF(.ram_code);

  .text : {
    *(.text*)
    *(.rodata*)
    . = ALIGN(8);
  } > FLASH

  .data : {
    data_start = .;
    *(.data*)
    . = ALIGN(8);
    data_end = .;
  } > RUNTIME AT > FLASH
  data_image = LOADADDR(.data);

  .uninitialized_data (NOLOAD) : { *(.uninitialized_data) } > RUNTIME

  .bss (NOLOAD) : {
    bss_start = .;
    *(SORT_BY_ALIGNMENT(.bss*) COMMON)
    . = ALIGN(8);
    bss_end = .;
  } > RUNTIME

  /DISCARD/ : { *(.ARM.exidx*) }
}

xs_heap_start = bss_end;
xs_heap_end = ORIGIN(RUNTIME) + LENGTH(RUNTIME);
program_ram_start = ORIGIN(PROGRAM);
program_ram_end = ORIGIN(PROGRAM) + LENGTH(PROGRAM);
