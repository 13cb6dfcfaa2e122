import assert from "node:assert/strict";
import { startServer } from "../../support/cli.js";
import { startGdb } from "../../support/gdb.js";
import { at, build, converse } from "../../support/simulator.js";

const TOUR = [
  ["show architecture", /currently "armv4t"/],
  ["load", /Loading section \.text/, /Start address 0x0000\w{4}, load size \d+/],
  "break main",
  ["continue", /Breakpoint 1, main/, at("main")],
  ["step", /sum_of_squares \(a=3, b=4\)/, at("first-square")],
  ["next", at("second-square")],
  ["print sum", /= 9\n/],
  ["hbreak square", /Hardware assisted breakpoint 2/],
  ["continue", /Breakpoint 2, square \(n=4\)/, at("square")],
  ["bt", /#0 +square \(n=4\).*\n#1 .* sum_of_squares \(a=3, b=4\).*\n#2 .* main \(argc=1,/],
  "set $before = $pc",
  "stepi",
  ["print ($pc - $before) == ($cpsr & 0x20 ? 2 : 4)", /= 1\n/],
  ["finish", /Value returned is \$\d+ = 16\n/],
  "delete",
  "watch written",
  ["continue", /Hardware watchpoint 3: written\n\nOld value = 5\nNew value = 25\n/, at("read")],
  "rwatch read_only",
  ["continue", /Hardware read watchpoint 4: read_only\n\nValue = 11\n/, at("read")],
  "awatch touched",
  ["continue", /\(read\/write\) watchpoint 5: touched\n\nOld value = 2\nNew value = 3\n/],
  ["frame", at("one-line-loop")],
  "delete",
  ["call sum_of_squares(5, -12)", /= 169\n/],
  "set var total = 1000",
  "set var spin = 1",
  "set var exit_code = 9",
  ["monitor help", /^reset halt +\w/m, /^halt +\w/m],
];

for (const thumb of [false, true]) {
  for (const line of [["--listen", "0"], ["--pty"]]) {
    describe(`gdb on ${thumb ? "Thumb" : "ARM"} code over ${line[0]}`, () => {
      it("debugs a C program, leaves it running, comes back and sees it exit", async () => {
        const program = await build("debuggee", { thumb });
        const server = await startServer(["serve", program, ...line]);
        const options = { program, target: server.target };
        const state = ["print ($cpsr & 0x20) != 0", thumb ? /= 1\n/ : /= 0\n/];
        await converse([...TOUR, state, ["detach", /detached/]], options);
        await server.waitFor(/total 1000\n/);

        const gdb = await startGdb(options);
        await gdb.command("set $turns = turns");
        await gdb.resume();
        const stop = await gdb.interrupt();
        assert.match(stop, /Program received signal SIGINT/);
        assert.match(await gdb.command("print turns > $turns"), /= 1\n/);
        assert.match(await gdb.command("frame"), at("spin"));
        await gdb.command("set var spin = 0");
        assert.match(await gdb.command("continue"), /exited with code 011/);
        await gdb.quit();

        await converse([["continue", /exited with code 07/]], options);
        await server.waitFor(/total 36\n/);
      });
    });
  }
}
