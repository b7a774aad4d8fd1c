// Draws shapes in world coordinates on a 2D canvas, through a camera.
import type { Camera } from "./camera.js";
import { freshContext } from "./dom.js";
import { type Box, corners, distance, overlap, type Point } from "./geometry.js";

const ARROW_HEAD = { pixels: 6, radians: 0.5 };
const LABEL = { right: 7, height: 14 };

/** `disc`, `line`, `box` and `arrow` each begin a path, which `fill` and `stroke` then paint. */
export class Pen {
  readonly context: CanvasRenderingContext2D;
  private readonly labels: Box[] = [];

  /** Clears the canvas. */
  constructor(
    canvas: HTMLCanvasElement,
    readonly camera: Camera,
  ) {
    this.context = freshContext(canvas);
  }

  disc(centre: Point, radius: number, extraPixels = 0): this {
    const { x, y } = this.camera.toScreen(centre);
    this.context.beginPath();
    this.context.arc(x, y, radius * this.camera.scale + extraPixels, 0, 2 * Math.PI);
    return this;
  }

  line(points: readonly Point[]): this {
    this.context.beginPath();
    this.trace(points);
    return this;
  }

  rings(rings: readonly (readonly Point[])[]): this {
    this.context.beginPath();
    for (const ring of rings) {
      this.trace(ring);
      this.context.closePath();
    }
    return this;
  }

  box(box: Box): this {
    return this.rings([corners(box)]);
  }

  arrow(points: readonly Point[]): this {
    this.line(points);
    const [from, tip] = points.slice(-2).map((point) => this.camera.toScreen(point));
    if (!from || !tip) return this;
    const length = Math.min(ARROW_HEAD.pixels, distance(from, tip) / 2);
    const back = Math.atan2(from.y - tip.y, from.x - tip.x);
    for (const angle of [back - ARROW_HEAD.radians, back + ARROW_HEAD.radians]) {
      this.context.moveTo(tip.x, tip.y);
      this.context.lineTo(tip.x + length * Math.cos(angle), tip.y + length * Math.sin(angle));
    }
    return this;
  }

  fill(colour: string, opacity = 1): this {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: opacity });
    this.context.fill("evenodd");
    this.context.globalAlpha = 1;
    return this;
  }

  stroke(colour: string, pixels = 1, dashes: number[] = []): this {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: pixels });
    this.context.setLineDash(dashes);
    this.context.stroke();
    return this;
  }

  /** Writes below and to the right of the point, and further down if an earlier label is there. */
  label(text: string, at: Point, colour: string): void {
    const { x, y } = this.camera.toScreen(at);
    const { width } = this.context.measureText(text);
    const box = { minX: x + LABEL.right, maxX: x + LABEL.right + width, minY: y, maxY: y };
    do {
      box.minY = box.maxY + 1;
      box.maxY += LABEL.height;
    } while (this.labels.some((earlier) => overlap(earlier, box)));
    this.labels.push(box);
    this.context.fillStyle = colour;
    this.context.fillText(text, box.minX, box.maxY);
  }

  private trace(points: readonly Point[]): void {
    points.forEach((point, i) => {
      const { x, y } = this.camera.toScreen(point);
      if (i === 0) this.context.moveTo(x, y);
      else this.context.lineTo(x, y);
    });
  }
}
