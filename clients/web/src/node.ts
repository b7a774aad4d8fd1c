// The package, as Node gets it: it also speaks over TCP, TLS and unix sockets.
import * as net from "node:net";
import * as tls from "node:tls";

import { Client, type ConnectOptions } from "./client.js";
import { type Connector, isWebAddress, webSocketConnector } from "./transport.js";

export * from "./index.js";

const PREFIX_BYTES = 4;

export interface NodeConnectOptions extends ConnectOptions {
  /** Use TLS, trusting the system's authorities or else the given PEM certificates. */
  tls?: boolean | { ca: string };
}

function openSocket(address: string, secure: NodeConnectOptions["tls"]): net.Socket {
  if (address.startsWith("unix:")) return net.connect(address.slice("unix:".length));
  const [, host, port] = /^\[?(.+?)\]?:(\d+)$/.exec(address) ?? [];
  if (!host) throw new TypeError(`"${address}" is not HOST:PORT, unix:PATH or a ws:// address`);
  const place = { host, port: Number(port) };
  const socket = secure
    ? tls.connect({ ...place, ...(secure === true ? {} : secure) })
    : net.connect(place);
  return socket.setNoDelay();
}

/** Cuts a stream at its size prefixes. Pieces are joined only once a message is whole. */
function splitter(receive: (message: Uint8Array) => void): (piece: Buffer) => void {
  let pieces: Buffer[] = [];
  let held = 0;
  let needed = PREFIX_BYTES;
  return (piece) => {
    pieces.push(piece);
    held += piece.length;
    if (held < needed) return;
    let rest = Buffer.concat(pieces);
    const messages = [];
    for (;;) {
      needed = PREFIX_BYTES + (rest.length < PREFIX_BYTES ? 0 : rest.readUInt32LE());
      if (rest.length < needed) break;
      messages.push(rest.subarray(PREFIX_BYTES, needed));
      rest = rest.subarray(needed);
    }
    pieces = [rest];
    held = rest.length;
    messages.forEach((message) => receive(message));
  };
}

function streamConnector(address: string, options: NodeConnectOptions): Connector {
  return (receiver) => {
    const socket = openSocket(address, options.tls);
    const split = splitter((message) => receiver.receive(message));
    socket.on("data", split);
    socket.on("error", ({ message }) => receiver.lost(`cannot reach ${address}: ${message}`));
    socket.on("close", () => receiver.lost(`the connection to ${address} was closed`));
    return {
      send(message) {
        const prefix = Buffer.alloc(PREFIX_BYTES);
        prefix.writeUInt32LE(message.length);
        socket.write(Buffer.concat([prefix, message]));
      },
      close: () => socket.destroy(),
    };
  };
}

/** @param address HOST:PORT, unix:PATH, or from Node 22 on, ws://HOST:PORT */
export async function connect(address: string, options: NodeConnectOptions = {}): Promise<Client> {
  const connector = isWebAddress(address)
    ? webSocketConnector(address)
    : streamConnector(address, options);
  return Client.open(connector, options);
}
