// Unpacks the agents of frames. docs/protocol.md gives the layout.
import { Reader, unzigzag } from "./bytes.js";

export interface AgentState {
  readonly id: number;
  readonly x: number;
  readonly y: number;
  readonly radius: number;
  /** Radians, anticlockwise from x; 0 unless the subscription asked for headings. */
  readonly heading: number;
}

/** Each list is by rising id. `entered` and `left` are the change, even in a keyframe. */
export interface DecodedFrame {
  readonly agents: readonly AgentState[];
  readonly entered: readonly number[];
  readonly left: readonly number[];
}

/** An agent in the codec's integer units. */
interface Track {
  id: number;
  radius: number;
  x: number;
  y: number;
  moveX: number;
  moveY: number;
  heading: number;
}

interface Format {
  precision: number;
  headings: boolean;
}

const KEYFRAME = 1;
const HEADINGS = 2;
const ESCAPE = 15;
const HEADING_STEPS = 65536;

const bits = new Int32Array(1);
const float = new Float32Array(bits.buffer);

function metres(position: number, precision: number): number {
  if (precision !== 0) return position * precision;
  bits[0] = position;
  return float[0] ?? NaN;
}

function readList<T>(from: Reader, readItem: (id: number) => T): T[] {
  const items = [];
  for (let count = from.varint(), id = -1; count > 0; count--) {
    id += from.varint() + 1;
    items.push(readItem(id));
  }
  return items;
}

function readEntry(from: Reader, id: number, { headings }: Format): Track {
  const [radius, x, y] = [from.f32(), from.zigzag(), from.zigzag()];
  return { id, radius, x, y, moveX: 0, moveY: 0, heading: headings ? from.varint() : 0 };
}

function readMove(from: Reader, before: Track, { headings }: Format): Track {
  const nibbles = from.u8();
  const residual = (nibble: number): number =>
    nibble === ESCAPE ? from.zigzag() : unzigzag(nibble);
  const moveX = (before.moveX + residual(nibbles & ESCAPE)) | 0;
  const moveY = (before.moveY + residual(nibbles >> 4)) | 0;
  const heading = headings ? (before.heading + from.zigzag()) & (HEADING_STEPS - 1) : 0;
  const [x, y] = [(before.x + moveX) | 0, (before.y + moveY) | 0];
  return { id: before.id, radius: before.radius, x, y, moveX, moveY, heading };
}

function idsMissingFrom(others: readonly Track[], tracks: readonly Track[]): number[] {
  const missing = [];
  let next = 0;
  for (const { id } of tracks) {
    while ((others[next]?.id ?? Infinity) < id) next++;
    if (others[next]?.id !== id) missing.push(id);
  }
  return missing;
}

/** Use a decoder for each subscription, or for the pages of one stored run. */
export class FrameDecoder {
  private format: Format | undefined;
  private tracks: Track[] = [];

  /** Throws a RangeError for malformed bytes, and leaves the decoder unchanged. */
  decode(data: Uint8Array): DecodedFrame {
    const from = new Reader(data);
    const flags = from.u8();
    const isKeyframe = (flags & KEYFRAME) !== 0;
    const format = isKeyframe
      ? { precision: from.f64(), headings: (flags & HEADINGS) !== 0 }
      : this.format;
    if (!format) throw new RangeError("a frame has no keyframe before it");

    const leaving = new Set(readList(from, (id) => id));
    const entering = readList(from, (id) => readEntry(from, id, format));
    const staying = isKeyframe ? [] : this.tracks.filter(({ id }) => !leaving.has(id));
    const tracks = staying.map((track) => readMove(from, track, format)).concat(entering);
    if (!from.done) throw new RangeError("a frame has bytes left over");
    tracks.sort((a, b) => a.id - b.id);

    const before = this.tracks;
    this.format = format;
    this.tracks = tracks;
    return {
      agents: tracks.map(({ id, x, y, radius, heading }) => ({
        id,
        x: metres(x, format.precision),
        y: metres(y, format.precision),
        radius,
        heading: (2 * Math.PI * heading) / HEADING_STEPS,
      })),
      entered: idsMissingFrom(before, tracks),
      left: idsMissingFrom(tracks, before),
    };
  }
}
