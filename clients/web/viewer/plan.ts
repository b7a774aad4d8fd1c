// A world's obstacles, ready to be drawn and pointed at.
import type { pb } from "throng";

import {
  type Box,
  boxAround,
  boxAt,
  contains,
  distance,
  longestSide,
  ORIGIN,
  overlap,
  pairs,
  type Point,
} from "./geometry.js";
import { COLOURS } from "./palette.js";
import type { Pen } from "./pen.js";

const OUTLINED_PIXELS = 4;
const VISIBLE_PIXELS = 0.3;

export interface Solid {
  id: number;
  box: Box;
  /** Even-odd. A disc has none. */
  rings: Point[][];
  centre: Point;
  radius: number;
}

function toSolid({ id, shape }: pb.Obstacle): Solid {
  const { vertices = [], ringEnds = [], centre = ORIGIN, radius = 0 } = shape ?? {};
  const points = pairs(vertices);
  if (points.length === 0) return { id, box: boxAt(centre, 2 * radius), rings: [], centre, radius };
  const ends = ringEnds.length > 0 ? ringEnds : [points.length];
  const rings = ends.map((end, i) => points.slice(ends[i - 1] ?? 0, end));
  return { id, box: boxAround(points), rings, centre, radius };
}

function covers(solid: Solid, point: Point): boolean {
  if (!contains(solid.box, point)) return false;
  if (solid.rings.length === 0) return distance(solid.centre, point) <= solid.radius;
  let inside = false;
  for (const ring of solid.rings)
    ring.forEach((a, i) => {
      const b = ring[(i + 1) % ring.length] ?? a;
      const share = (point.y - a.y) / (b.y - a.y);
      if (a.y > point.y !== b.y > point.y && point.x < a.x + share * (b.x - a.x)) inside = !inside;
    });
  return inside;
}

export class Plan {
  readonly solids: readonly Solid[];

  constructor(obstacles: readonly pb.Obstacle[] = []) {
    this.solids = obstacles.map(toSolid);
  }

  /** The latest that covers the point, or else comes within about `slack` of it. */
  at(point: Point, slack: number): Solid | undefined {
    const around = pairs([0, 0, slack, 0, -slack, 0, 0, slack, 0, -slack]);
    const hits = around.flatMap(({ x, y }) =>
      this.solids.filter((solid) => covers(solid, { x: point.x + x, y: point.y + y })).reverse(),
    );
    return hits[0];
  }

  /** All edges go under all faces, so that shapes that touch look like one. */
  draw(pen: Pen, outlined = true): void {
    const { box, scale } = pen.camera;
    const pixels = (solid: Solid): number => longestSide(solid.box) * scale;
    const seen = this.solids.filter((s) => overlap(s.box, box) && pixels(s) > VISIBLE_PIXELS);
    const trace = (solid: Solid): Pen =>
      solid.rings.length > 0 ? pen.rings(solid.rings) : pen.disc(solid.centre, solid.radius);
    for (const solid of outlined ? seen : [])
      if (pixels(solid) > OUTLINED_PIXELS) trace(solid).stroke(COLOURS.obstacleEdge, 2);
    for (const solid of seen) trace(solid).fill(COLOURS.obstacle);
  }
}
