// A Moddable SDK app that lets gdb in on its board. Build it here:
//   MAKEFLAGS=SHELL=/bin/bash mcconfig -m -p pico -t build
import Timer from "timer";
import { debugBoard } from "xs-gdbstub/moddable";

let seconds = 0;
Timer.repeat(() => seconds++, 1000);

debugBoard({
  commands: [
    {
      name: "uptime",
      help: "Show how long the app has run",
      run: (_args, output) => void output.decimal(seconds).line(" s"),
    },
  ],
});
