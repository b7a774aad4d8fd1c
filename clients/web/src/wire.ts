// The protobuf wire format, driven by the tables that are generated from proto/.
import { Reader, Writer } from "./bytes.js";
import { type Messages, SCHEMA } from "./messages.js";

/** A message to send: any field may be left out, and a number will do for a bigint. */
export type Init<T> = T extends bigint
  ? bigint | number
  : T extends Uint8Array | string | number | boolean | undefined
    ? T
    : T extends (infer Item)[]
      ? readonly Init<Item>[]
      : { readonly [Key in keyof T]?: Init<T[Key]> | undefined };

type Fields = Record<string, unknown>;

enum Wire {
  Varint = 0,
  Fixed64 = 1,
  Delimited = 2,
  Fixed32 = 5,
}

interface Scalar<T = unknown> {
  wire: Wire;
  zero: T;
  accepts(value: unknown): boolean;
  read(from: Reader): T;
  write(to: Writer, value: T): void;
}

const utf8 = { encoder: new TextEncoder(), decoder: new TextDecoder("utf-8", { ignoreBOM: true }) };

function integer<T extends number | bigint>(
  bits: number,
  signed: boolean,
  zero: T,
  read: (from: Reader) => T,
): Scalar<T> {
  const end = 2n ** BigInt(signed ? bits - 1 : bits);
  return {
    wire: Wire.Varint,
    zero,
    accepts: (value) =>
      (typeof value === "bigint" || (typeof value === "number" && Number.isSafeInteger(value))) &&
      value >= (signed ? -end : 0) &&
      value < end,
    read,
    write: (to, value) => to.varint(value),
  };
}

function writeZigzag(to: Writer, value: number | bigint): void {
  to.varint((BigInt(value) << 1n) ^ (BigInt(value) >> 63n));
}

function readBigZigzag(from: Reader): bigint {
  const code = from.bigVarint();
  return (code >> 1n) ^ -(code & 1n);
}

/** The types that the protocol uses; tools/generate.js refuses any other. Enums are int32. */
const SCALARS: Record<string, Scalar | undefined> = {
  uint32: integer<number>(32, false, 0, (from) => from.varint()),
  uint64: integer<number>(64, false, 0, (from) => from.varint()),
  bigUint64: integer<bigint>(64, false, 0n, (from) => from.bigVarint()),
  int32: integer<number>(32, true, 0, (from) => Number(BigInt.asIntN(32, from.bigVarint()))),
  sint32: { ...integer<number>(32, true, 0, (from) => from.zigzag()), write: writeZigzag },
  sint64: { ...integer<bigint>(64, true, 0n, readBigZigzag), write: writeZigzag },
  fixed64: {
    ...integer<bigint>(64, false, 0n, (from) => from.u64()),
    wire: Wire.Fixed64,
    write: (to, value: bigint | number) => to.claim(8).setBigUint64(0, BigInt(value), true),
  },
  bool: {
    wire: Wire.Varint,
    zero: false,
    accepts: (value) => typeof value === "boolean",
    read: (from) => from.varint() !== 0,
    write: (to, value) => to.varint(value ? 1 : 0),
  },
  float: {
    wire: Wire.Fixed32,
    zero: 0,
    accepts: (value) => typeof value === "number",
    read: (from) => from.f32(),
    write: (to, value: number) => to.claim(4).setFloat32(0, value, true),
  },
  double: {
    wire: Wire.Fixed64,
    zero: 0,
    accepts: (value) => typeof value === "number",
    read: (from) => from.f64(),
    write: (to, value: number) => to.claim(8).setFloat64(0, value, true),
  },
  string: {
    wire: Wire.Delimited,
    zero: "",
    accepts: (value) => typeof value === "string",
    read: (from) => utf8.decoder.decode(from.bytes(from.varint())),
    write: (to, value: string) => to.delimited(utf8.encoder.encode(value)),
  },
  bytes: {
    wire: Wire.Delimited,
    zero: new Uint8Array(),
    accepts: (value) => ArrayBuffer.isView(value),
    read: (from) => from.bytes(from.varint()),
    write: (to, value: Uint8Array) => to.delimited(value),
  },
};

function writeValue(to: Writer, type: string, value: unknown, path: string): void {
  const scalar = SCALARS[type];
  if (!scalar) to.delimited(writeMessage(type, value, path));
  else if (scalar.accepts(value)) scalar.write(to, value);
  else throw new TypeError(`${path}: ${String(value)} is not a valid ${type}`);
}

function writeField(to: Writer, number: number, type: string, value: unknown, path: string): void {
  to.varint(8 * number + (SCALARS[type]?.wire ?? Wire.Delimited));
  writeValue(to, type, value, path);
}

function writeList(to: Writer, number: number, type: string, list: unknown, path: string): void {
  if (!Array.isArray(list)) throw new TypeError(`${path} must be an array`);
  if ((SCALARS[type]?.wire ?? Wire.Delimited) === Wire.Delimited) {
    list.forEach((item, i) => writeField(to, number, type, item, `${path}[${i}]`));
  } else if (list.length > 0) {
    const packed = new Writer();
    for (const item of list) writeValue(packed, type, item, path);
    writeField(to, number, "bytes", packed.finish(), path);
  }
}

function writeMessage(name: string, message: unknown, path: string): Uint8Array {
  if (typeof message !== "object" || message === null || Array.isArray(message))
    throw new TypeError(`${path} must be an object`);
  const fields = Object.entries(SCHEMA[name] ?? {});
  const unknown = Object.keys(message).find((key) => !fields.some(([, [known]]) => known === key));
  if (unknown !== undefined) throw new TypeError(`${path} has no field "${unknown}"`);

  const to = new Writer();
  for (const [number, [key, type, label]] of fields) {
    const value = (message as Fields)[key];
    if (value === undefined || (label === "plain" && Object.is(value, SCALARS[type]?.zero)))
      continue;
    const write = label === "repeated" ? writeList : writeField;
    write(to, Number(number), type, value, `${path}.${key}`);
  }
  return to.finish();
}

function skip(from: Reader, wire: Wire): void {
  if (wire === Wire.Varint) from.varint();
  else if (wire === Wire.Delimited) from.bytes(from.varint());
  else from.bytes(wire === Wire.Fixed64 ? 8 : 4);
}

function readValue(from: Reader, type: string): unknown {
  const scalar = SCALARS[type];
  return scalar ? scalar.read(from) : readMessage(type, from.bytes(from.varint()));
}

function readItems(from: Reader, type: string, wire: Wire, list: unknown[]): void {
  const isPacked = wire === Wire.Delimited && (SCALARS[type]?.wire ?? wire) !== wire;
  if (!isPacked) return void list.push(readValue(from, type));
  const packed = new Reader(from.bytes(from.varint()));
  while (!packed.done) list.push(readValue(packed, type));
}

function readMessage(name: string, data: Uint8Array): Fields {
  const fields = SCHEMA[name] ?? {};
  const message: Fields = {};
  for (const [key, type, label] of Object.values(fields))
    if (label !== "optional") message[key] = label === "repeated" ? [] : SCALARS[type]?.zero;

  for (const from = new Reader(data); !from.done; ) {
    const tag = from.varint();
    const field = fields[tag >>> 3];
    if (!field) {
      skip(from, tag & 7);
      continue;
    }
    const [key, type, label] = field;
    if (label === "repeated") readItems(from, type, tag & 7, message[key] as unknown[]);
    else message[key] = readValue(from, type);
  }
  return message;
}

/** Throws a TypeError that names the field, if one is unknown or holds the wrong kind of value. */
export function encode<Name extends keyof Messages>(
  name: Name,
  message: Init<Messages[Name]>,
): Uint8Array {
  return writeMessage(name, message, name);
}

/** Fields that were left out have their defaults, and unknown ones are skipped. */
export function decode<Name extends keyof Messages>(name: Name, data: Uint8Array): Messages[Name] {
  return readMessage(name, data) as unknown as Messages[Name];
}
