// What an app can use without importing it. The bundler leaves out all that the app does not name.

export { console } from "./console.js";
export { TextDecoder, TextEncoder } from "./text-coding.js";
export { clearInterval, clearTimeout, queueMicrotask, setInterval, setTimeout } from "./timers.js";
