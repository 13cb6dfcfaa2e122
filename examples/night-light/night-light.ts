// A night light for a Pico. The darker the room, the brighter its LED. A button switches it off and
// on, and it reports the room's temperature.
//
//   xs-gdbstub run night-light.ts --serial /dev/ttyACM0
import Analog from "embedded:io/analog";
import Digital from "embedded:io/digital";
import I2C from "embedded:io/i2c";
import PWM from "embedded:io/pwm";

/** The part of the sensor's range above which the room needs no light. */
const DAYLIGHT = 0.5;
const BOUNCE_MS = 30;
const TEMPERATURE_REGISTER = 0;

// The Pico's own LED, a photoresistor from 3V3 to GP26 with 10k to ground, and a TMP102.
const led = new PWM({ pin: 25, hz: 1000 });
const sensor = new Analog({ pin: 26 });
const thermometer = new I2C({ data: 4, clock: 5, hz: 100_000, address: 0x48 });

let isOn = true;
let lastEdge = -Infinity;

function dim(): void {
  const light = sensor.read() / (2 ** sensor.resolution - 1);
  const darkness = isOn ? Math.max(0, 1 - light / DAYLIGHT) : 0;
  led.write(Math.round(darkness * (2 ** led.resolution - 1)));
}

function readCelsius(): number {
  thermometer.write(Uint8Array.of(TEMPERATURE_REGISTER));
  return (new DataView(thermometer.read(2)).getInt16(0) >> 4) / 16;
}

function reportTemperature(): void {
  try {
    console.log(`${readCelsius().toFixed(1)} °C`);
  } catch (error) {
    console.log(`No temperature: ${(error as Error).message}`);
  }
}

// A button from GP15 to ground. Its contacts bounce, both as it closes and as it opens.
new Digital({
  pin: 15,
  mode: Digital.InputPullUp,
  edge: Digital.Rising + Digital.Falling,
  onReadable() {
    const isPress = this.read() === 0 && Date.now() - lastEdge > BOUNCE_MS;
    lastEdge = Date.now();
    if (!isPress) return;
    isOn = !isOn;
    console.log(isOn ? "Light on" : "Light off");
    dim();
  },
});

dim();
reportTemperature();
setInterval(dim, 100);
setInterval(reportTemperature, 10_000);
