// Which ground a canvas shows. World y points up, and screen y down.
import { type Box, boxAt, centre, clamp, height, type Point, width } from "./geometry.js";

/** Pixels to the metre. */
const SCALE = { min: 0.02, max: 400 };
const MAX_METRES = 50_000;

export interface Pose extends Point {
  scale: number;
}

export class Camera implements Pose {
  x = 0;
  y = 0;
  scale = 10;
  onMove: () => void = () => undefined;

  constructor(
    public width = 1,
    public height = 1,
  ) {}

  get box(): Box {
    return boxAt(this, this.width / this.scale, this.height / this.scale);
  }

  toScreen({ x, y }: Point): Point {
    return {
      x: this.width / 2 + (x - this.x) * this.scale,
      y: this.height / 2 - (y - this.y) * this.scale,
    };
  }

  toWorld({ x, y }: Point): Point {
    return {
      x: this.x + (x - this.width / 2) / this.scale,
      y: this.y - (y - this.height / 2) / this.scale,
    };
  }

  set({ x = this.x, y = this.y, scale = this.scale }: Partial<Pose>): void {
    this.x = clamp(x, -MAX_METRES, MAX_METRES);
    this.y = clamp(y, -MAX_METRES, MAX_METRES);
    this.scale = clamp(scale, SCALE.min, SCALE.max);
    this.onMove();
  }

  /** Drags the ground by some pixels. */
  pan(right: number, down: number): void {
    this.set({ x: this.x - right / this.scale, y: this.y + down / this.scale });
  }

  /** Keeps the ground under `pixel` in place. */
  zoom(factor: number, pixel: Point = { x: this.width / 2, y: this.height / 2 }): void {
    const fixed = this.toWorld(pixel);
    const scale = clamp(this.scale * factor, SCALE.min, SCALE.max);
    const share = this.scale / scale;
    const [x, y] = [fixed.x + (this.x - fixed.x) * share, fixed.y + (this.y - fixed.y) * share];
    this.set({ x, y, scale });
  }

  /** @param fill the share of the canvas that the box takes */
  fit(box: Box, fill = 1): void {
    const scale = fill * Math.min(this.width / width(box), this.height / height(box));
    this.set({ ...centre(box), scale });
  }
}
