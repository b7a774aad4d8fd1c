// A heatmap: a density grid, smoothed and coloured.
import type { pb } from "throng";

import { type Box, overlap, width } from "./geometry.js";
import { heatColour } from "./palette.js";

/** The brightest colour never stands for fewer agents a square metre than this. */
const MIN_PEAK = 0.05;

/** Blurs along one axis, whose neighbouring cells are `stride` apart and `length` in a line. */
function blurred(values: Float32Array, stride: number, length: number): Float32Array {
  return values.map((value, i) => {
    const place = Math.floor(i / stride) % length;
    const before = place > 0 ? values[i - stride] : value;
    const after = place < length - 1 ? values[i + stride] : value;
    return value / 2 + ((before ?? 0) + (after ?? 0)) / 4;
  });
}

export class Heatmap {
  /** The first row has the least y. */
  readonly image: ImageData;
  /** Agents a square metre, at the brightest colour. */
  readonly peak: number;
  private readonly side: number;

  constructor(
    private readonly density: pb.Density,
    readonly box: Box,
  ) {
    const { columns, rows, counts } = density;
    this.side = width(box) / columns;
    const smooth = blurred(blurred(Float32Array.from(counts), 1, columns), columns, rows);
    const area = this.side ** 2;
    const most = smooth.reduce((a, b) => Math.max(a, b), MIN_PEAK * area);
    this.peak = most / area;
    this.image = new ImageData(columns, rows);
    smooth.forEach((value, i) => {
      const [red, green, blue] = heatColour(value / most);
      this.image.data.set([255 * red, 255 * green, 255 * blue, 255], 4 * i);
    });
  }

  /** Counts the agents in the cells that the box touches. */
  agentsIn(box: Box): number {
    const { columns, counts } = this.density;
    return counts.reduce((sum, count, i) => {
      const minX = this.box.minX + (i % columns) * this.side;
      const minY = this.box.minY + Math.floor(i / columns) * this.side;
      const cell = { minX, minY, maxX: minX + this.side, maxY: minY + this.side };
      return overlap(cell, box) ? sum + count : sum;
    }, 0);
  }
}
