// The package, as browsers get it. docs/typescript.md describes it.
import { Client, type ConnectOptions } from "./client.js";
import { webSocketConnector } from "./transport.js";

export * as pb from "./messages.js";
export { Client, ConnectionError, ThrongError } from "./client.js";
export type {
  ConnectOptions,
  RequestBody,
  RequestName,
  SubscribeOptions,
  World,
} from "./client.js";
export { type AgentState, type DecodedFrame, FrameDecoder } from "./decoder.js";
export type { Subscription, ViewFrame } from "./subscription.js";
export { decode, encode, type Init } from "./wire.js";

/** @param address ws://HOST:PORT or wss://HOST:PORT */
export async function connect(address: string, options: ConnectOptions = {}): Promise<Client> {
  return Client.open(webSocketConnector(address), options);
}
