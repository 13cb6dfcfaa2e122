// An app for a board: xs-gdbstub firmware pico --app blink.ts
import { addMonitorCommand, clearInterval, LED_PIN, Pin, setInterval } from "xs-gdbstub/app";

const led = new Pin(LED_PIN, "output");
let blinking: number | undefined;

function blink(): void {
  let lit = false;
  blinking = setInterval(() => {
    lit = !lit;
    led.write(lit);
  }, 500);
}

addMonitorCommand("led", "Set the LED: on, off or blink", (state) => {
  if (state !== "on" && state !== "off" && state !== "blink") return "Say on, off or blink.";
  clearInterval(blinking);
  if (state === "blink") blink();
  else led.write(state === "on");
  return `LED: ${state}`;
});

blink();
console.log("Blinking pin", LED_PIN);
