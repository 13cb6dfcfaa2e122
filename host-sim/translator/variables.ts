// What translated code keeps where: in its locals, and in the reserved start of the backing store.
//
// A variable has a home in memory, which is current whenever control leaves a function, and a local
// of the same index, which caches it. Sets of variables are bit masks. Variables 0 to 14 are the core's
// registers. The flags are kept as the values they come from, and worked out only where they are read.

/** N is its sign, and Z tells whether it is zero. */
export const RESULT = 15;
/** V tells whether `LEFT - RIGHT` overflows. */
export const LEFT = 16;
export const RIGHT = 17;
/** C itself, or one of the two codes below. */
export const CARRY = 18;
export const CARRY_IF_NOT_BELOW = 2;
export const CARRY_IF_BELOW = 3;

const VARIABLE_COUNT = 19;
export const ALL_VARIABLES = (1 << VARIABLE_COUNT) - 1;
export const REGISTER_VARIABLES = (1 << RESULT) - 1;
export const FLAG_VARIABLES = ALL_VARIABLES & ~REGISTER_VARIABLES;

// These have only a local, and mean nothing outside one instruction.
export const SCRATCH_A = 19;
export const SCRATCH_B = 20;
export const SCRATCH_C = 21;
/** Where in the backing store the instruction's access goes. */
export const LOCATION = 22;
/** The key that the instruction jumps to. A key is an address, whose bit 0 tells the instruction set. */
export const TARGET = 23;
export const LOCAL_COUNT = 24;
/** After those, which are all integers, comes one double. */
export const SCRATCH_DOUBLE = LOCAL_COUNT;

// Every translated function takes these parameters. It returns what is left of the budget once the
// program reaches `RETURN_KEY`, or else exits: it sets `EXIT_KEY` and returns the complement.
export const BUDGET = -3;
export const RETURN_KEY = -2;
/** How many more calls may nest. */
export const DEPTH = -1;
export const PARAMETER_COUNT = 3;

export const homeOf = (variable: number): number => variable * 4;
export const EXIT_KEY = homeOf(VARIABLE_COUNT);
/** Is set by an exit to a key that the dispatcher does not have. */
export const MISSED = EXIT_KEY + 4;
/** Is set by an exit to an instruction whose `context` is not 0. */
export const EXIT_CONTEXT = MISSED + 4;
/** What the `Assistant` has left of the budget, or `DECLINED`. */
export const ASSISTED_BUDGET = EXIT_CONTEXT + 4;
export const DECLINED = -1;
/** Where it puts what a device has answered, for the instruction to load. */
export const DEVICE_DATA = ASSISTED_BUDGET + 4;
/** The low bits of an address that a load or a store of one register may have set. */
export const MAY_BE_MISALIGNED = DEVICE_DATA + 4;
/** Two words: the lowest value that sp can fall to with no exit, and how far above it sp may be. */
export const STACK_WINDOW = 0xf8;
/** From here to the dispatch table, a core keeps other state, which its code loads and stores. */
export const CORE_STATE = 0x100;

/** A direct-mapped cache of translated keys. A slot has a key and then its function's index. */
export const DISPATCH_TABLE = 0x10000;
export const DISPATCH_SLOTS = 1 << 18;
export const slotOf = (key: number): number => (key >>> 1) & (DISPATCH_SLOTS - 1);
