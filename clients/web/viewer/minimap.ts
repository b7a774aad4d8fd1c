// The whole world in a corner: its density, its views, and where the camera is.
import { Camera } from "./camera.js";
import { byId, make } from "./dom.js";
import { contains, corners, height, width } from "./geometry.js";
import type { Heatmap } from "./heatmap.js";
import { COLOURS } from "./palette.js";
import { Pen } from "./pen.js";
import type { Session } from "./session.js";
import { otherViews } from "./stage.js";

/** More shapes than this are a blur at this size. */
const MAX_OBSTACLES = 1500;

function drawHeat({ context, camera }: Pen, { image, box }: Heatmap): void {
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
  private readonly mapCamera = new Camera();
  private drawn: unknown[] = [];

  constructor(private readonly camera: Camera) {
    const steer = (event: PointerEvent): void => {
      if (event.buttons & 1)
        camera.set(this.mapCamera.toWorld({ x: event.offsetX, y: event.offsetY }));
    };
    this.canvas.addEventListener("pointerdown", steer);
    this.canvas.addEventListener("pointermove", steer);
  }

  draw(session: Session | undefined): void {
    const { canvas, mapCamera } = this;
    const screen = this.camera.box;
    canvas.hidden = !session || corners(session.bounds).every((corner) => contains(screen, corner));
    const inputs = [
      session?.feed.heat,
      session?.obstacles,
      session?.survey,
      JSON.stringify(screen),
    ];
    if (!session || canvas.hidden || inputs.every((input, i) => input === this.drawn[i])) return;
    this.drawn = inputs;

    Object.assign(mapCamera, { width: canvas.clientWidth, height: canvas.clientHeight });
    mapCamera.fit(session.bounds);
    const pen = new Pen(canvas, mapCamera);
    if (session.feed.heat) drawHeat(pen, session.feed.heat);
    if (session.obstacles.shapes.length <= MAX_OBSTACLES) session.obstacles.draw(pen, false);
    for (const view of otherViews(session)) pen.box(view).stroke(COLOURS.otherView);
    pen.box(screen).stroke(COLOURS.chosen, 1.25);
  }
}
