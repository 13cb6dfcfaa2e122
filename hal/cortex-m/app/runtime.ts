import type { Runtime } from "./shared.js";

declare const xsGdbstubRuntime: Runtime;

if (typeof xsGdbstubRuntime === "undefined") {
  const message =
    "xs-gdbstub/app works only on a board. Start your app with 'xs-gdbstub run APP', " +
    "or test it with AppBoard from xs-gdbstub/sim.";
  // The frames of Node's module loader would only hide the message.
  throw Object.assign(new Error(message), { stack: `Error: ${message}` });
}

export const runtime = xsGdbstubRuntime;
