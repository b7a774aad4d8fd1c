// Points, boxes and shapes on the ground, in metres.
import type { pb } from "throng";

export type Point = pb.Point;
export type Box = pb.Box;

export const ORIGIN: Point = { x: 0, y: 0 };

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

export function distance(a: Point, b: Point): number {
  return Math.hypot(a.x - b.x, a.y - b.y);
}

export function boxAround(points: Iterable<Point>): Box {
  const box = { minX: Infinity, minY: Infinity, maxX: -Infinity, maxY: -Infinity };
  for (const { x, y } of points) {
    box.minX = Math.min(box.minX, x);
    box.minY = Math.min(box.minY, y);
    box.maxX = Math.max(box.maxX, x);
    box.maxY = Math.max(box.maxY, y);
  }
  return box;
}

export function boxAt({ x, y }: Point, width: number, height = width): Box {
  return { minX: x - width / 2, minY: y - height / 2, maxX: x + width / 2, maxY: y + height / 2 };
}

export function width(box: Box): number {
  return box.maxX - box.minX;
}

export function height(box: Box): number {
  return box.maxY - box.minY;
}

export function longestSide(box: Box): number {
  return Math.max(width(box), height(box));
}

export function centre(box: Box): Point {
  return { x: (box.minX + box.maxX) / 2, y: (box.minY + box.maxY) / 2 };
}

export function grown(box: Box, margin: number): Box {
  return boxAt(centre(box), width(box) + 2 * margin, height(box) + 2 * margin);
}

/** Anticlockwise. */
export function corners({ minX, minY, maxX, maxY }: Box): Point[] {
  return pairs([minX, minY, maxX, minY, maxX, maxY, minX, maxY]);
}

export function contains(box: Box, { x, y }: Point): boolean {
  return x >= box.minX && x <= box.maxX && y >= box.minY && y <= box.maxY;
}

export function overlap(a: Box, b: Box): boolean {
  return a.minX <= b.maxX && b.minX <= a.maxX && a.minY <= b.maxY && b.minY <= a.maxY;
}

/** Points from a flat list x, y, x, y, ... */
export function pairs(numbers: readonly number[]): Point[] {
  return Array.from({ length: numbers.length >> 1 }, (_, i) => ({
    x: numbers[2 * i] ?? 0,
    y: numbers[2 * i + 1] ?? 0,
  }));
}

/** The longest of 1, 2, 5, 10, 20, ... (or their tenths) that is within `most`. */
export function roundLength(most: number): number {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((step) => step * power <= most) ?? 1);
}
