// The bundler gives these to an app in the place of global variables.

import * as globals from "./globals.js";

/** XS's other name for `globalThis`. */
declare const global: object;

export {
  clearInterval,
  clearTimeout,
  console,
  queueMicrotask,
  setInterval,
  setTimeout,
  TextDecoder,
  TextEncoder,
} from "./globals.js";

/** Only an app that names `globalThis` pays for its having them all. */
const globalObject = /* @__PURE__ */ (() =>
  Object.assign(global, {
    console: globals.console,
    TextDecoder: globals.TextDecoder,
    TextEncoder: globals.TextEncoder,
    clearInterval: globals.clearInterval,
    clearTimeout: globals.clearTimeout,
    queueMicrotask: globals.queueMicrotask,
    setInterval: globals.setInterval,
    setTimeout: globals.setTimeout,
  }))();

export { globalObject as globalThis };
