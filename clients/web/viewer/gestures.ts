// Turns mouse and touch events into taps, drags, pans and pinches.
import type { Camera } from "./camera.js";
import { distance, type Point } from "./geometry.js";

const TAP_PIXELS = { mouse: 4, finger: 10 };
const WHEEL = { zoomPerPixel: 0.002, pixelsPerLine: 30, pinchGain: 5 };

/** Points are in world coordinates. */
export interface GestureHandler {
  tap(at: Point, withShift: boolean): void;
  /** False makes the drag pan the camera. */
  takesDrag(withShift: boolean): boolean;
  drag(from: Point, to: Point): void;
  drop(from: Point, to: Point, withShift: boolean): void;
  cancel(): void;
}

export class Gestures {
  private readonly pointers = new Map<number, Point>();
  private kind: "tap" | "drag" | "pan" = "tap";
  private start: Point = { x: 0, y: 0 };

  constructor(
    private readonly element: HTMLElement,
    private readonly camera: Camera,
    private readonly handler: GestureHandler,
  ) {
    element.addEventListener("pointerdown", (event) => this.press(event));
    element.addEventListener("pointermove", (event) => this.move(event));
    element.addEventListener("pointerup", (event) => this.release(event));
    element.addEventListener("pointercancel", (event) => this.release(event));
    element.addEventListener("wheel", (event) => this.wheel(event), { passive: false });
    element.addEventListener("contextmenu", (event) => event.preventDefault());
  }

  private pixel({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }

  private press(event: PointerEvent): void {
    this.element.setPointerCapture(event.pointerId);
    this.start = this.pixel(event);
    this.pointers.set(event.pointerId, this.start);
    this.kind = this.pointers.size === 1 && event.button === 0 ? "tap" : "pan";
    this.handler.cancel();
  }

  private move(event: PointerEvent): void {
    const { camera, handler, pointers } = this;
    const [before, now] = [pointers.get(event.pointerId), this.pixel(event)];
    if (!before) return;
    if (this.kind === "tap") {
      const slack = event.pointerType === "mouse" ? TAP_PIXELS.mouse : TAP_PIXELS.finger;
      if (distance(this.start, now) < slack) return;
      this.kind = handler.takesDrag(event.shiftKey) ? "drag" : "pan";
    }
    pointers.set(event.pointerId, now);
    if (this.kind === "drag") return handler.drag(camera.toWorld(this.start), camera.toWorld(now));

    // The ground stays under each finger, so the pair's middle moves half as far as one finger.
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    const share = other ? 0.5 : 1;
    camera.pan(share * (now.x - before.x), share * (now.y - before.y));
    if (!other) return;
    const middle = { x: (now.x + other.x) / 2, y: (now.y + other.y) / 2 };
    camera.zoom(distance(now, other) / Math.max(distance(before, other), 1), middle);
  }

  private release(event: PointerEvent): void {
    const { camera, handler } = this;
    if (!this.pointers.delete(event.pointerId)) return;
    handler.cancel();
    if (event.type === "pointercancel") return;
    const [from, to] = [camera.toWorld(this.start), camera.toWorld(this.pixel(event))];
    if (this.kind === "tap") handler.tap(from, event.shiftKey);
    if (this.kind === "drag") handler.drop(from, to, event.shiftKey);
  }

  /** A pinch on a touchpad comes as a small wheel event with Ctrl. */
  private wheel(event: WheelEvent): void {
    event.preventDefault();
    const pixels =
      event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL.pixelsPerLine);
    const gain = event.ctrlKey ? WHEEL.pinchGain : 1;
    this.camera.zoom(Math.exp(-pixels * gain * WHEEL.zoomPerPixel), this.pixel(event));
  }
}
