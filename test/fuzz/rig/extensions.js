// Every extension, on a `Machine`. Tables are small, so that conversations can fill them.

import { broken, FLASH, LAST_THREAD, RAM } from "./machine.js";

export const AWKWARD_TEXT = "<&$#}*é😀>";
export const Held = { software: 0, hardware: 1, write: 2, read: 3, access: 4, trace: 5, file: 6 };
const SMALL = { capacity: 4 };

function traps(core, machine, holdings) {
  function change(adding, kind, address, size, process) {
    const span = Held[kind] > Held.hardware ? size : 1;
    machine.checkRange(address, span);
    const failure = machine.attempt(adding ? "add" : "remove", kind, address, size, process);
    if (!adding) holdings.remove(Held[kind], address.low, address.high, span, process, failure);
    else if (!failure) holdings.add(Held[kind], address.low, address.high, span, process);
    return failure;
  }
  const breakpoints = (kind) => ({
    add: (address, size, process) => change(true, kind, address, size, process),
    remove: (address, size, process) => change(false, kind, address, size, process),
  });
  const watchpoints = {
    add: (address, size, kind, process) => change(true, kind, address, size, process),
    remove: (address, size, kind, process) => change(false, kind, address, size, process),
  };
  const tracepoints = {
    add: (address) => change(true, "trace", address, 1, 1),
    remove: (address) => void change(false, "trace", address, 1, 1),
  };
  const print = (text) => machine.note("print", machine.checkView(text));
  return {
    software: core.softwareBreakpoints(breakpoints("software"), SMALL),
    hardware: core.hardwareBreakpoints(breakpoints("hardware"), SMALL),
    watchpoints: core.watchpoints(watchpoints, SMALL),
    agent: core.agentExpressions({ print, capacity: 3, bytecodeCapacity: 256 }),
    trace: core.tracepoints(tracepoints, { ...SMALL, bufferSize: 512, bytecodeCapacity: 256 }),
  };
}

/** Every path names the same file, which is the start of RAM. */
function files(core, machine, holdings) {
  const content = machine.ram.subarray(0, 0x400);
  let nextFile = 3;
  function attempt(name, file, first, second) {
    if (!holdings.has(Held.file, file, 0, 0, 0)) broken("used a file that is not open");
    return machine.attempt(name, file, first, second);
  }
  return core.hostIo({
    open(path, flags, mode) {
      const failure = machine.attempt("open", machine.checkView(path), flags, mode);
      for (nextFile = 3; holdings.has(Held.file, nextFile, 0, 0, 0);) nextFile++;
      if (!failure) holdings.add(Held.file, nextFile, 0, 0, 0);
      return failure ?? nextFile;
    },
    close(file) {
      holdings.remove(Held.file, file, 0, 0, 0);
      return machine.attempt("close", file);
    },
    read: (file, into, offset) =>
      attempt("read", file, offset) ?? machine.checkView(into).copyFrom(content, offset),
    write: (file, data, offset) =>
      attempt("write", file, machine.checkView(data), offset) ?? data.length,
    stat(file, status) {
      status.mode = 0o100644;
      status.size = 2 ** 32 + 1;
      status.modified = 0x11223344;
      return attempt("stat", file);
    },
    readLink: (path, into) =>
      machine.attempt("readLink", path) ??
      Math.min(3, machine.checkView(into).copyFrom(content, 0x23)),
    unlink: (path) => machine.attempt("unlink", machine.checkView(path)),
    selectFilesystem: (process) => machine.attempt("selectFilesystem", process),
  });
}

function launching(core, machine) {
  function launch() {
    machine.boot();
    for (let thread = 1; thread <= (machine.nonStop ? LAST_THREAD : 1); thread++) {
      if (machine.listed[thread]) machine.run.stopped(5, thread);
    }
  }
  return {
    extended: core.extendedMode({
      run(program, args) {
        const failure = machine.attempt("run", machine.checkView(program));
        for (let next; (next = args.next());) machine.note("argument", machine.checkView(next));
        return failure ?? launch();
      },
      restart: launch,
      attach: (process) => machine.attempt("attach", process) ?? launch(),
    }),
    environment: core.environment({
      set: (name, value) =>
        machine.attempt("set", machine.checkView(name), machine.checkView(value)),
      unset: (name) => machine.attempt("unset", machine.checkView(name)),
      reset: () => machine.attempt("reset"),
    }),
    folder: core.workingDirectory((path) => machine.attempt("folder", machine.checkView(path))),
    random: core.addressRandomization((on) => machine.attempt("random", on ? 1 : 0)),
    shell: core.shellStartup((on) => machine.attempt("shell", on ? 1 : 0)),
  };
}

function flash(core, machine) {
  function offsetOf(address, length) {
    const offset = address.low - FLASH.start;
    if (address.high || offset < 0 || offset + length > FLASH.size) broken("left the flash");
    return offset;
  }
  return core.flashMemoryMap([RAM, FLASH], {
    erase(address, length) {
      const offset = offsetOf(address, length);
      return machine.takeTrouble() ?? void machine.flash.fill(0xff, offset, offset + length);
    },
    write: (address, data) =>
      machine.takeTrouble() ??
      void machine.checkView(data).copyTo(machine.flash, offsetOf(address, data.length)),
    done: () => machine.attempt("done"),
  });
}

/** With `alternatives`, the other of each pair of extensions that serve the same packet. */
function documents(core, machine, { alternatives }) {
  const near = new core.Address(0x100);
  const far = new core.Address(0x20, 1);
  const segments = [near, far];
  const vector = Uint8Array.of(0x21, 0x23, 0x24, 0x2a, 0x7d, 0);
  const path = new core.ByteView(machine.ram, 0x61, 0x71);
  const relocation = { text: near, data: far };
  const description = { "target.xml": "<target/>", "more.xml": "<feature/>" };
  return {
    map: alternatives ? core.memoryMap([RAM]) : flash(core, machine),
    offsets: alternatives ? core.segmentAddresses(relocation) : core.sectionOffsets(relocation),
    description: alternatives && core.descriptionOverride(description),
    libraries: core.libraries((list) => list.add(AWKWARD_TEXT, segments)),
    svr4: core.svr4Libraries((list) => list.add(path, near, far, near), { capacity: 200 }),
    execFile: core.execFile(
      (process, path) => machine.takeTrouble() ?? void path.text("/p").decimal(process),
    ),
    auxv: core.auxiliaryVector(() => machine.takeTrouble() ?? vector),
    threadInfo: core.threadInfo({
      name: (thread, text) => (thread === 2 ? text.text(AWKWARD_TEXT) : text.text("t").hex(thread)),
      describe: (thread, text) => thread === 1 && text.text("main"),
    }),
  };
}

function monitor(core, machine) {
  function flood(_args, output) {
    for (let line = 0; line < 100; line++) output.decimal(line).line();
  }
  const echo = (args, output) => machine.takeTrouble() ?? void output.line(machine.checkView(args));
  const commands = [
    { name: "echo", help: "Repeat", run: echo },
    {
      name: "echo numbers",
      run: (_, output) =>
        void output
          .decimal(-(2 ** 40))
          .hex(0xfeedface)
          .hex(1, 3),
    },
    { name: "flood", run: flood },
  ];
  return core.monitor(commands, { capacity: 128 });
}

function running(core, machine, { processes, oneStop }) {
  function reverse(name, thread) {
    if (machine.firstRunning()) broken("reversed a running target");
    return machine.attempt(name, thread) ?? void (machine.running[thread] = 1);
  }
  const endProcess = (name) => (process) => {
    const failure = machine.attempt(name, process);
    if (failure) return failure;
    const ran = machine.firstRunning();
    machine.end(process);
    // In all-stop mode, a target that runs goes on until it reports a stop.
    if (ran && !machine.nonStop && machine.threadAt(0)) machine.running[machine.threadAt(0)] = 1;
  };
  return {
    range: core.rangeStepping({
      setRange: (start, end, thread) => machine.note("range", start, end, thread),
    }),
    reverse: core.reverseExecution({
      reverseStep: (thread) => reverse("reverseStep", thread),
      reverseContinue: () => reverse("reverseContinue", machine.threadAt(0)),
    }),
    nonStop: core.nonStop(
      {
        setNonStop: (on) => (machine.nonStop = on),
        stopThread: (thread) => machine.halt(thread) && machine.run.stopped(0, thread),
      },
      { capacity: oneStop ? 1 : LAST_THREAD },
    ),
    processes:
      processes &&
      core.multiprocess({
        processOf: (thread) => machine.processOf(thread),
        detach: endProcess("detach"),
        kill: endProcess("kill"),
      }),
    fileIo: core.fileIo({
      finished(result, errno, interrupted) {
        machine.note("finished", result, errno, interrupted ? "interrupted" : undefined);
        if (interrupted) machine.interrupt();
      },
    }),
    signals: core.passSignals(),
    syscalls: core.syscallCatchpoints(),
    threads: core.threadEvents(),
    fork: core.forkEvents(),
    vfork: core.vforkEvents(),
    exec: core.execEvents(),
  };
}

/** The extensions by name. One that the set-up leaves out is falsy. */
export function everyExtension(core, machine, holdings, setup) {
  return {
    ...traps(core, machine, holdings),
    ...launching(core, machine),
    ...documents(core, machine, setup),
    ...running(core, machine, setup),
    files: files(core, machine, holdings),
    monitor: monitor(core, machine),
    console: core.consoleOutput({ capacity: 64, onDrain: () => machine.note("drained") }),
    custom: core.customPacket({
      name: "qrig.echo",
      feature: "qrig.echo+",
      answer: (args, reply) =>
        machine.takeTrouble() ?? void reply.text(machine.checkView(args)).text(args),
    }),
    binaryReads: core.binaryReads(),
    errorText: core.errorText(),
    crc: core.memoryCrc(),
    search: core.memorySearch(),
    lldbInfo: core.lldbInfo(),
    lldbRegisters: core.lldbRegisterInfo(),
  };
}
