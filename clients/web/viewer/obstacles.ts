// A world's obstacles, prepared for drawing and picking.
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

export interface ObstacleShape {
  id: number;
  box: Box;
  /** Filled by the even-odd rule. A disc has no rings. */
  rings: Point[][];
  centre: Point;
  radius: number;
}

function toObstacleShape({ id, shape }: pb.Obstacle): ObstacleShape {
  const { vertices = [], ringEnds = [], centre = ORIGIN, radius = 0 } = shape ?? {};
  const points = pairs(vertices);
  if (points.length === 0) return { id, box: boxAt(centre, 2 * radius), rings: [], centre, radius };
  const ends = ringEnds.length > 0 ? ringEnds : [points.length];
  const rings = ends.map((end, i) => points.slice(ends[i - 1] ?? 0, end));
  return { id, box: boxAround(points), rings, centre, radius };
}

function covers(obstacle: ObstacleShape, point: Point): boolean {
  if (!contains(obstacle.box, point)) return false;
  if (obstacle.rings.length === 0) return distance(obstacle.centre, point) <= obstacle.radius;
  let inside = false;
  for (const ring of obstacle.rings)
    ring.forEach((a, i) => {
      const b = ring[(i + 1) % ring.length] ?? a;
      const share = (point.y - a.y) / (b.y - a.y);
      if (a.y > point.y !== b.y > point.y && point.x < a.x + share * (b.x - a.x)) inside = !inside;
    });
  return inside;
}

export class Obstacles {
  readonly shapes: readonly ObstacleShape[];

  constructor(obstacles: readonly pb.Obstacle[] = []) {
    this.shapes = obstacles.map(toObstacleShape);
  }

  /** The newest obstacle that covers the point, or else comes within about `slack` of it. */
  at(point: Point, slack: number): ObstacleShape | undefined {
    const around = pairs([0, 0, slack, 0, -slack, 0, 0, slack, 0, -slack]);
    const hits = around.flatMap(({ x, y }) =>
      this.shapes
        .filter((obstacle) => covers(obstacle, { x: point.x + x, y: point.y + y }))
        .reverse(),
    );
    return hits[0];
  }

  /** All outlines go under all fills, so that shapes that touch look like one. */
  draw(pen: Pen, outlined = true): void {
    const { box, scale } = pen.camera;
    const pixels = (obstacle: ObstacleShape): number => longestSide(obstacle.box) * scale;
    const seen = this.shapes.filter((s) => overlap(s.box, box) && pixels(s) > VISIBLE_PIXELS);
    const trace = (obstacle: ObstacleShape): Pen =>
      obstacle.rings.length > 0
        ? pen.rings(obstacle.rings)
        : pen.disc(obstacle.centre, obstacle.radius);
    for (const obstacle of outlined ? seen : [])
      if (pixels(obstacle) > OUTLINED_PIXELS) trace(obstacle).stroke(COLOURS.obstacleEdge, 2);
    for (const obstacle of seen) trace(obstacle).fill(COLOURS.obstacle);
  }
}
