import { runGdb } from "../../support/gdb.js";
import { BUILD_TIMEOUT, compileSubject, startBoard } from "../../support/firmware-images.js";
import { appTests } from "./sessions/app.js";
import { clientTests } from "./sessions/clients.js";
import { debuggingTests } from "./sessions/debugging.js";
import { faultTests } from "./sessions/faults.js";
import { interruptTests } from "./sessions/interrupts.js";
import { restartTests } from "./sessions/restarts.js";

// `device` is a register that keeps 16 bits or more of what is written, and `led` reads the LED.
const PICO = { name: "pico", device: 0x4005_0010, led: "*(int *)0xd0000010 >> 25 & 1" };
const MPS2 = { name: "mps2", device: 0x4000_0008, led: "*(int *)0x40028000 & 1" };

const LOAD_IF_CHANGED =
  "python 'MIS' in gdb.execute('compare-sections', to_string=True) and gdb.execute('load')";

const BOARDS = {
  "a Pico over USB": { ...PICO, flags: ["--via", "usb"] },
  "a Pico over its UART": { ...PICO, flags: ["--via", "uart"] },
  "mps2 on QEMU": { ...MPS2, flags: [] },
};

// Each board is started once, so every test also shows that the ones before it left it alive.
for (const [title, facts] of Object.entries(BOARDS)) {
  describe(`gdb on ${title}`, () => {
    let server;
    const board = {
      ...facts,
      stderr: () => server.stderr,
      /** Runs gdb, attached, on these commands. */
      gdb: (...commands) => runGdb(commands, board.options),
      /** The command that makes `main` call this function. gdb leaves out the Thumb bit. */
      choose: (scenario) => `set var scenario = (int)${scenario} | 1`,
      /** The commands that load the test program and stop it where it is about to call `scenario`. */
      start: (scenario) => [
        ...["monitor reset", "maintenance flush register-cache", LOAD_IF_CHANGED],
        ...["tbreak main", "continue"],
        board.choose(scenario),
      ],
      /** Runs gdb on these commands from there. */
      debug: (scenario, ...commands) => board.gdb(...board.start(scenario), ...commands),
    };

    before(async function () {
      this.timeout(BUILD_TIMEOUT);
      const program = await compileSubject();
      server = await startBoard(facts.name, ...facts.flags);
      board.options = { program, target: server.target };
    });
    after(() => server?.stop());

    appTests(board);
    debuggingTests(board);
    faultTests(board);
    interruptTests(board);
    clientTests(board);
    restartTests(board);
  });
}
