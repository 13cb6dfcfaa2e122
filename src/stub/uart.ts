export type { Uart, UartListener } from "../wire/uart.js";
