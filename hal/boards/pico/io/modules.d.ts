// `xs-gdbstub/io`: the types of the modules that an app imports by ECMA-419's names.

declare module "embedded:io/digital" {
  const Digital: typeof import("./digital.js").default;
  type Digital = import("./digital.js").default;
  export default Digital;
}

declare module "embedded:io/analog" {
  const Analog: typeof import("./analog.js").default;
  type Analog = import("./analog.js").default;
  export default Analog;
}

declare module "embedded:io/pwm" {
  const PWM: typeof import("./pwm.js").default;
  type PWM = import("./pwm.js").default;
  export default PWM;
}

declare module "embedded:io/i2c" {
  const I2C: typeof import("./i2c.js").default;
  type I2C = import("./i2c.js").default;
  export default I2C;
}

declare module "embedded:io/spi" {
  const SPI: typeof import("./spi.js").default;
  type SPI = import("./spi.js").default;
  export default SPI;
}
