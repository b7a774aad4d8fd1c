// Little-endian numbers and varints, read from and written to bytes.

const BIGGEST_VARINT_BYTES = 10;

/** Throws a RangeError when the bytes run out. */
export class Reader {
  private readonly view: DataView;
  private at = 0;

  constructor(private readonly data: Uint8Array) {
    this.view = new DataView(data.buffer, data.byteOffset, data.byteLength);
  }

  get done(): boolean {
    return this.at === this.data.length;
  }

  private advance(count: number): number {
    if (count > this.data.length - this.at) throw new RangeError("the message ends too soon");
    return (this.at += count) - count;
  }

  u8(): number {
    return this.view.getUint8(this.advance(1));
  }

  u64(): bigint {
    return this.view.getBigUint64(this.advance(8), true);
  }

  f32(): number {
    return this.view.getFloat32(this.advance(4), true);
  }

  f64(): number {
    return this.view.getFloat64(this.advance(8), true);
  }

  bytes(count: number): Uint8Array {
    return this.data.subarray(this.advance(count), this.at);
  }

  /** Exact up to 2^53. */
  varint(): number {
    for (let count = 0, value = 0, weight = 1; count < BIGGEST_VARINT_BYTES; count++) {
      const byte = this.u8();
      value += (byte & 127) * weight;
      weight *= 128;
      if (byte < 128) return value;
    }
    throw new RangeError("a varint is too long");
  }

  bigVarint(): bigint {
    for (let count = 0, value = 0n; count < BIGGEST_VARINT_BYTES; count++) {
      const byte = this.u8();
      value |= BigInt(byte & 127) << BigInt(7 * count);
      if (byte < 128) return value;
    }
    throw new RangeError("a varint is too long");
  }

  zigzag(): number {
    return unzigzag(this.varint());
  }
}

export function unzigzag(code: number): number {
  return (code >>> 1) ^ -(code & 1);
}

export class Writer {
  private data = new Uint8Array(64);
  private size = 0;

  /** Appends `count` bytes, for the caller to fill. */
  claim(count: number): DataView {
    this.reserve(count);
    return new DataView(this.data.buffer, (this.size += count) - count, count);
  }

  private reserve(count: number): void {
    if (this.size + count <= this.data.length) return;
    const larger = new Uint8Array(2 * (this.size + count));
    larger.set(this.data);
    this.data = larger;
  }

  varint(value: number | bigint): void {
    this.reserve(BIGGEST_VARINT_BYTES);
    let rest = BigInt.asUintN(64, BigInt(value));
    for (; rest > 127n; rest >>= 7n) this.data[this.size++] = Number(rest & 127n) | 128;
    this.data[this.size++] = Number(rest);
  }

  /** Appends the content's length, then its bytes. */
  delimited(content: Uint8Array): void {
    this.varint(content.length);
    this.reserve(content.length);
    this.data.set(content, this.size);
    this.size += content.length;
  }

  finish(): Uint8Array {
    return this.data.subarray(0, this.size);
  }
}
