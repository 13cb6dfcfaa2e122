// The Moddable SDK has these under other names.
/* global trace */
import Timer from "timer";

globalThis.setInterval = (callback, period) => Timer.repeat(callback, period);
globalThis.console = { log: (text) => trace(`${text}\n`) };
