#include "program.h"

#include "breakpoints.h"
#include "system.h"

#define XPSR_EXCEPTION 0x1ffu
#define XPSR_STACK_PADDED (1u << 9)
#define XPSR_THUMB (1u << 24)
#define CONTROL_UNPRIVILEGED 1u
#define CONTROL_PROCESS_STACK 2u
#define RETURN_TO_HANDLER 0xfffffff1u
#define RETURN_TO_MAIN_STACK 0xfffffff9u
#define RETURN_TO_PROCESS_STACK 0xfffffffdu
#define LOWEST_PRIORITY 0xc0u
#define WAIT_FOR_EVER 0xe7fdbf30u // wfi; b .-2

#define MPU_ON_OVER_DEFAULT_MAP 5u
#define MPU_READ_ONLY (6u << 24)
#define MPU_WRITABLE (3u << 24)
#define MPU_NORMAL_MEMORY (6u << 16)
#define MPU_SELECT_REGION 0x10u

// What the CPU pushes when it takes an exception.
typedef struct {
  uint32_t r0, r1, r2, r3, r12, lr, pc, xpsr;
} Frame;

// switch.S depends on this order.
typedef struct {
  Frame *runtime_frame;
  uint32_t r8_to_r11[4];
  uint32_t msp, psp, control, exception_return, vtor, mpu_control, primask;
  uint32_t r4_to_r7[4];
} Context;

void switch_to_program(void);
void runtime_fault(void);
void leave_program(void);
void return_to_thread_mode(void);

// The defaults for what board.h and program.h leave optional.
__attribute__((weak)) const volatile uint32_t *const board_core_number = 0;
__attribute__((weak)) void board_stop_bus_masters(void) {}
__attribute__((weak)) void runtime_before_switch(bool is_awaited) { (void)is_awaited; }
__attribute__((weak)) void runtime_after_switch(int outcome) { (void)outcome; }

Context program_context;
volatile uint32_t parked_core; // Set by switch.S.
bool (*runtime_has_work)(void);

static Frame frame;
static _Alignas(256) Vector vectors[64];
static uint32_t ram_start, ram_size;
static uint32_t runtime_vtor, program_irqs;
static int cause;
// The program's exceptions that came up while the runtime was running.
static volatile uint32_t deferred_icsr, deferred_tick;

bool program_ram_holds(uint32_t address, uint32_t count) {
  return address - ram_start <= ram_size && count <= ram_size - (address - ram_start);
}

static uint32_t *register_at(uint32_t index) {
  Context *const context = &program_context;
  static uint32_t *const PLACES[REGISTER_COUNT] = {
      &frame.r0, &frame.r1, &frame.r2, &frame.r3,
      [12] = &frame.r12, [LR] = &frame.lr, [PC] = &frame.pc, [XPSR] = &frame.xpsr,
      [MSP] = &program_context.msp, [PSP] = &program_context.psp,
      [PRIMASK] = &program_context.primask, [CONTROL] = &program_context.control,
  };
  if (PLACES[index]) return PLACES[index];
  if (index == SP) return context->control & CONTROL_PROCESS_STACK ? &context->psp : &context->msp;
  return index < 8 ? &context->r4_to_r7[index - 4] : &context->r8_to_r11[index - 8];
}

uint32_t program_register(uint32_t index) { return *register_at(index); }

static void reset_system(void);

static void start_new_program(void) {
  reset_system();
  if (!program_ram_holds(program_context.msp - sizeof(Frame), sizeof(Frame))) {
    program_context.msp = ram_start + ram_size;
  }
}

void program_set_register(uint32_t index, uint32_t value) {
  // This is how gdb's `load` ends, and the last program's handlers must not run in the new one.
  // With its registers lost, a program can only start again, wherever its entry is.
  if (index == PC && ((value & ~1u) == ram_start || cause == RUN_STACK_LOST)) start_new_program();
  uint32_t exception = frame.xpsr & XPSR_EXCEPTION;
  if (index == XPSR) value = (value & ~(XPSR_EXCEPTION | XPSR_STACK_PADDED)) | exception;
  if (index == CONTROL) value &= CONTROL_UNPRIVILEGED | (exception ? 0 : CONTROL_PROCESS_STACK);
  if (index == PRIMASK) value &= 1;
  if (index == SP || index == MSP || index == PSP) value &= ~3u;
  if (index == PC) {
    value &= ~1u;
    frame.xpsr |= XPSR_THUMB;
  }
  *register_at(index) = value;
}

static void defer_pendsv(void) { deferred_icsr |= ICSR_PENDSVSET; }

// Reading SYST_CSR clears the flag that a polling program waits for, so only a tick does it.
static void defer_systick(void) {
  SYST_CSR &= ~SYST_CSR_TICKINT;
  SCB_ICSR = ICSR_PENDSTCLR;
  deferred_tick = SYST_CSR_TICKINT;
  deferred_icsr |= ICSR_PENDSTSET;
}

static void set_mpu_region(uint32_t number, uint32_t start, uint32_t size, uint32_t access) {
  MPU_RBAR = start | MPU_SELECT_REGION | number;
  MPU_RASR = access | MPU_NORMAL_MEMORY | (__builtin_ctz(size) - 1) << 1 | 1;
}

static bool confine_writes(void) {
  bool has_mpu = (MPU_TYPE >> 8 & 0xff) == 8;
  if (!has_mpu || (ram_size | ram_start) & (ram_size - 1)) return false;
  set_mpu_region(0, 0, 0x40000000, MPU_READ_ONLY);
  set_mpu_region(1, ram_start, ram_size, MPU_WRITABLE);
  set_mpu_region(2, (uint32_t)vectors, sizeof vectors, MPU_WRITABLE);
  return true;
}

static void lower_priority(uint32_t exception) {
  *priority_word(exception) |= LOWEST_PRIORITY << exception % 4 * 8;
}

// Resets all but r0 to r12, lr, pc and the stack pointers.
static void reset_system(void) {
  mask_interrupts();
  board_stop_bus_masters();
  parked_core = 0;
  cause = RUN_INTERRUPTED;
  uint32_t runtime_irqs = NVIC_ISER;
  SYST_CSR = 0;
  SCB_ICSR = ICSR_PENDSTCLR | ICSR_PENDSVCLR;
  NVIC_ICPR = ~runtime_irqs;
  if (current_exception()) return_to_thread_mode();
  program_irqs = 0;
  deferred_icsr = 0;
  deferred_tick = 0;
  for (uint32_t number = 0; number < VECTOR_COUNT; number++) {
    vectors[number] = leave_program;
    // Below the line's priority, a handler that never ends can still be interrupted.
    bool is_programs = number < FIRST_IRQ ? number == SVCALL || number >= PENDSV
                                          : !(runtime_irqs >> (number - FIRST_IRQ) & 1);
    if (is_programs) lower_priority(number);
  }
  frame.xpsr = XPSR_THUMB;
  program_context.control = 0;
  program_context.primask = 0;
  program_context.vtor = (uint32_t)vectors;
  program_context.mpu_control = confine_writes() ? MPU_ON_OVER_DEFAULT_MAP : 0;
  unmask_interrupts();
}

void program_reset(void) {
  frame = (Frame){.lr = ~0u, .pc = ram_start};
  program_context = (Context){.msp = ram_start + ram_size};
  reset_system();
}

void program_install(uint32_t start, uint32_t size) {
  ram_start = start;
  ram_size = size;
  runtime_vtor = SCB_VTOR;
  Vector *runtime_vectors = (Vector *)runtime_vtor;
  runtime_vectors[HARD_FAULT] = runtime_fault;
  runtime_vectors[PENDSV] = defer_pendsv;
  runtime_vectors[SYSTICK] = defer_systick;
  bool holds_program = breakpoints_start();
  if (!holds_program && size > 0) *(uint32_t *)start = WAIT_FOR_EVER;
  program_reset();
}

_Noreturn void runtime_crash(void) {
  SCB_AIRCR = AIRCR_SYSTEM_RESET;
  for (;;) continue;
}

static bool push_frame(void) {
  uint32_t *sp = register_at(SP);
  uint32_t address = (*sp - sizeof(Frame)) & ~7u;
  if (!program_ram_holds(address, sizeof(Frame))) return false;
  *(Frame *)address = frame;
  if (*sp & 4) ((Frame *)address)->xpsr |= XPSR_STACK_PADDED;
  *sp = address;
  program_context.exception_return = frame.xpsr & XPSR_EXCEPTION  ? RETURN_TO_HANDLER
                                     : sp == &program_context.psp ? RETURN_TO_PROCESS_STACK
                                                                  : RETURN_TO_MAIN_STACK;
  return true;
}

// ARMv6-M does not show which exceptions are active. So with the frame lost, the handler that ran
// is known only if the program has no other. Returns 0 otherwise.
static uint32_t only_handler(void) {
  const Vector *table = (const Vector *)program_context.vtor;
  uint32_t found = 0;
  for (uint32_t number = SVCALL; number < VECTOR_COUNT; number++) {
    if (table[number] == leave_program) continue;
    if (found) return 0;
    found = number;
  }
  return found;
}

// Returns why the program left.
static int pop_frame(void) {
  uint32_t exception_return = program_context.exception_return;
  program_context.control &= CONTROL_UNPRIVILEGED;
  if (exception_return == RETURN_TO_PROCESS_STACK) program_context.control |= CONTROL_PROCESS_STACK;
  uint32_t *sp = register_at(SP);
  bool was_saved = program_ram_holds(*sp, sizeof(Frame));
  frame = was_saved ? *(Frame *)*sp : (Frame){.xpsr = XPSR_THUMB};
  *sp += sizeof(Frame) + (frame.xpsr & XPSR_STACK_PADDED ? 4 : 0);
  frame.xpsr &= ~XPSR_STACK_PADDED;
  if (was_saved) return current_exception();
  if (exception_return != RETURN_TO_HANDLER) return RUN_STACK_LOST;
  frame.xpsr |= only_handler();
  if (frame.xpsr & XPSR_EXCEPTION) return RUN_STACK_LOST;
  // Only a restart can end an exception whose number is unknown.
  runtime_after_switch(RUN_STACK_LOST_IN_HANDLER);
  runtime_crash();
}

// Called by leave_program, on the runtime's stack. Returns how to return from the exception.
// No return may leave an exception active in thread mode, so if the program stopped in a handler,
// the runtime carries on as that handler.
uint32_t program_left(void) {
  SCB_VTOR = runtime_vtor;
  cause = pop_frame();
  uint32_t exception = frame.xpsr & XPSR_EXCEPTION;
  Frame *runtime = program_context.runtime_frame;
  runtime->pc += 2;
  runtime->xpsr = (runtime->xpsr & ~XPSR_EXCEPTION) | exception;
  return exception ? RETURN_TO_HANDLER : RETURN_TO_MAIN_STACK;
}

static int run_masked(uint32_t step_from, uint32_t step_to, bool is_awaited) {
  if (!push_frame()) return RUN_NO_STACK;
  uint32_t runtime_irqs = NVIC_ISER;
  Vector *vector = vectors + FIRST_IRQ;
  for (uint32_t rest = runtime_irqs; rest; rest >>= 1, vector++) {
    if (rest & 1) *vector = leave_program;
  }
  NVIC_ISER = program_irqs;
  if (deferred_tick) SYST_CSR |= SYST_CSR_TICKINT;
  if (deferred_icsr) SCB_ICSR = deferred_icsr;
  deferred_icsr = 0;
  deferred_tick = 0;

  breakpoints_insert(step_from, step_to);
  runtime_before_switch(is_awaited);
  switch_to_program();
  breakpoints_remove();

  program_irqs = NVIC_ISER & ~runtime_irqs;
  NVIC_ICER = program_irqs;
  NVIC_ISER = runtime_irqs;
  uint32_t irq = cause >= FIRST_IRQ ? 1u << (cause - FIRST_IRQ) : 0;
  int outcome = cause;
  if (irq & runtime_irqs) {
    NVIC_ISPR = irq;
    outcome = parked_core ? RUN_CORE_PARKED : RUN_INTERRUPTED;
  }
  if (outcome == RUN_CORE_PARKED) parked_core = 0;
  runtime_after_switch(outcome);
  return outcome;
}

int program_run(uint32_t step_from, uint32_t step_to, bool is_awaited) {
  for (;;) {
    mask_interrupts();
    bool has_work = runtime_has_work && runtime_has_work();
    int outcome = has_work ? RUN_INTERRUPTED : run_masked(step_from, step_to, is_awaited);
    unmask_interrupts();
    if (outcome != RUN_INTERRUPTED || has_work || !runtime_has_work) return outcome;
  }
}

uint32_t program_system_register(volatile uint32_t *place, uint32_t value) {
  if (place == &SCB_VTOR) return program_context.vtor;
  if (place == &NVIC_ISER || place == &NVIC_ICER) return value | program_irqs;
  return place == &SYST_CSR ? value | deferred_tick : value;
}

void program_before_write(uint32_t address, uint32_t count) {
  if (address == (uint32_t)&SYST_CSR) deferred_tick = 0;
  // This is how gdb's `load` begins, and nothing may write over the new program or run half of it.
  if (address == ram_start && count > sizeof(uint32_t)) board_stop_bus_masters();
}
