export {
  openWebSocket,
  type WebSocketLine,
  type WebSocketOptions,
  type WebSocketState,
} from "./web-socket-line.js";
