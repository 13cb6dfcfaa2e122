// A Moddable SDK app with a target of its own: a sample log that gdb reads and edits as memory.
// r0 is the number of samples taken. In gdb: x/16db 0
import Timer from "timer";
import { BAD_ADDRESS, cortexM, GdbStub } from "xs-gdbstub";
import { openSerial } from "xs-gdbstub/moddable";

declare function trace(text: string): void;

const log = new Uint8Array(256);
let count = 0;
Timer.repeat(() => (log[count++ % log.length] = Math.random() * 100), 1000);

new GdbStub({
  uart: openSerial(),
  packetSize: 1024,
  // Without this, an exception in the target would restart the board.
  onFatal: (error) => trace(`${error}\n`),
  target: {
    architecture: cortexM(),
    readRegister: (index, value) => value.setWord(index === 0 ? count : 0),
    writeRegister(index, value) {
      if (index === 0) count = value.getWord();
    },
    readMemory: ({ low }, into) => into.copyFrom(log, low),
    writeMemory: ({ low }, data) => (data.copyTo(log, low) ? undefined : BAD_ADDRESS),
  },
});
