// The whole world in a corner: its density, its views, and where the camera is.
import { Camera } from "./camera.js";
import { byId, make } from "./dom.js";
import type { Heat } from "./heat.js";
import { contains, corners, height, width } from "./geometry.js";
import { COLOURS } from "./palette.js";
import { Pen } from "./pen.js";
import { otherViews } from "./stage.js";
import type { Watch } from "./watch.js";

/** More shapes than this are a blur at this size. */
const MOST_SOLIDS = 1500;

function drawHeat({ context, camera }: Pen, { image, box }: Heat): void {
  const source = make("canvas", { width: image.width, height: image.height });
  source.getContext("2d")?.putImageData(image, 0, 0);
  const { x, y } = camera.toScreen({ x: box.minX, y: box.minY });
  context.save();
  context.scale(1, -1);
  context.drawImage(source, x, -y, width(box) * camera.scale, height(box) * camera.scale);
  context.restore();
}

export class Minimap {
  private readonly canvas = byId<HTMLCanvasElement>("minimap");
  private readonly lens = new Camera();
  private drawn: unknown[] = [];

  constructor(private readonly camera: Camera) {
    const steer = (event: PointerEvent): void => {
      if (event.buttons & 1) camera.set(this.lens.toWorld({ x: event.offsetX, y: event.offsetY }));
    };
    this.canvas.addEventListener("pointerdown", steer);
    this.canvas.addEventListener("pointermove", steer);
  }

  draw(watch: Watch | undefined): void {
    const { canvas, lens } = this;
    const screen = this.camera.box;
    canvas.hidden = !watch || corners(watch.bounds).every((corner) => contains(screen, corner));
    const inputs = [
      watch?.feed.heat,
      watch?.plan,
      watch?.survey,
      ...(Object.values(screen) as number[]),
    ];
    if (!watch || canvas.hidden || inputs.every((input, i) => input === this.drawn[i])) return;
    this.drawn = inputs;

    Object.assign(lens, { width: canvas.clientWidth, height: canvas.clientHeight });
    lens.fit(watch.bounds);
    const pen = new Pen(canvas, lens);
    if (watch.feed.heat) drawHeat(pen, watch.feed.heat);
    if (watch.plan.solids.length <= MOST_SOLIDS) watch.plan.draw(pen, false);
    for (const view of otherViews(watch)) pen.box(view).stroke(COLOURS.otherView);
    pen.box(screen).stroke(COLOURS.chosen, 1.25);
  }
}
