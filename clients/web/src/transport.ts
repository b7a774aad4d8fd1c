// Carries whole messages to and from a daemon, over WebSocket. node.ts has plain sockets.

export interface Transport {
  send(message: Uint8Array): void;
  close(): void;
}

export interface Receiver {
  receive(message: Uint8Array): void;
  /** Also called when the connection could not be made. */
  lost(reason: string): void;
}

/** Returns at once. A message that is sent before the connection is open waits for it. */
export type Connector = (receiver: Receiver) => Transport;

export function isWebAddress(address: string): boolean {
  return /^(ws|http)s?:\/\//i.test(address);
}

export function webSocketConnector(address: string): Connector {
  if (!isWebAddress(address))
    throw new TypeError(`a browser needs an address like ws://127.0.0.1:7471, not "${address}"`);
  if (typeof WebSocket === "undefined")
    throw new TypeError("there is no WebSocket here: use HOST:PORT, or Node 22 or later");

  return (receiver) => {
    const socket = new WebSocket(address.replace(/^http/i, "ws"), "throng.v1");
    const waiting: Uint8Array[] = [];
    socket.binaryType = "arraybuffer";
    socket.onopen = () => waiting.splice(0).forEach((message) => socket.send(message));
    socket.onmessage = ({ data }) => receiver.receive(new Uint8Array(data as ArrayBuffer));
    socket.onerror = () => receiver.lost(`no daemon answers at ${address}`);
    socket.onclose = () => receiver.lost(`the connection to ${address} was closed`);
    return {
      send(message) {
        if (socket.readyState === socket.CONNECTING) waiting.push(message);
        else socket.send(message);
      },
      close: () => socket.close(),
    };
  };
}
