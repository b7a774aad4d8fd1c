// The three canvases that show a world: the crowd, the obstacles over it, and the marks on top.
import { pb } from "throng";

import type { Camera } from "./camera.js";
import { CrowdPainter } from "./crowd.js";
import { byId, setText, toast } from "./dom.js";
import {
  type Box,
  centre,
  distance,
  longestSide,
  overlap,
  type Point,
  roundLength,
} from "./geometry.js";
import { COLOURS, HEAT_STOPS } from "./palette.js";
import { Pen } from "./pen.js";
import type { Plan } from "./plan.js";
import type { Watch } from "./watch.js";

const RULER_PIXELS = 110;
const LABELLED_PIXELS = 70;
const CROSSHAIR_PIXELS = 9;
/** This page's own view lags a moving camera by up to about this share of its side. */
const OWN_VIEW_SLACK = 0.25;

/** What the user is doing, and what has been learnt of the agent that is being inspected. */
export interface Marks {
  band?: Box | undefined;
  target?: Point | undefined;
  route?: readonly Point[] | undefined;
  showsCrosshair?: boolean;
}

/** Views have no owners, so this page's own is the one most like what it asked for. */
export function otherViews({ survey, feed }: Watch): Box[] {
  const views = survey?.views.flatMap(({ box }) => box ?? []) ?? [];
  const own = feed.view;
  if (!own) return views;
  const unlike = (box: Box): number =>
    distance(centre(box), centre(own)) + Math.abs(longestSide(box) - longestSide(own));
  const [nearest] = [...views].sort((a, b) => unlike(a) - unlike(b));
  return views.filter((box) => box !== nearest || unlike(box) > OWN_VIEW_SLACK * longestSide(own));
}

export class Stage {
  readonly marks: Marks = {};
  private painter: CrowdPainter | undefined;
  private drawnPlan: Plan | undefined;
  private drawnPose = "";

  constructor(
    private readonly camera: Camera,
    onRestored: () => void,
  ) {
    const canvas = byId<HTMLCanvasElement>("crowd");
    const gl = canvas.getContext("webgl2", { alpha: false, antialias: false, depth: false });
    byId("heat-scale").style.background = `linear-gradient(90deg, ${HEAT_STOPS.join()})`;
    if (!gl) {
      toast("This browser has no WebGL 2, so agents are drawn plainly.");
      return;
    }
    this.painter = new CrowdPainter(gl, camera);
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.painter = new CrowdPainter(gl, camera);
      onRestored();
    });
  }

  draw(watch: Watch | undefined, now: number): void {
    const picture = watch && {
      sighting: watch.sample(now),
      trails: watch.trails,
      heat: watch.feed.heat,
      heatOpacity: watch.feed.heatOpacity,
    };
    this.painter?.draw(picture);
    this.drawPlan(watch?.plan);
    this.drawGauge(watch);

    const pen = new Pen(byId("overlay"), this.camera);
    if (!watch) return;
    if (!this.painter) this.drawPlainAgents(pen, watch);
    this.drawViews(pen, watch);
    this.drawSelection(pen, watch);
    this.drawGesture(pen);
  }

  private drawPlan(plan: Plan | undefined): void {
    const pose = JSON.stringify([this.camera.box, devicePixelRatio]);
    if (plan === this.drawnPlan && pose === this.drawnPose) return;
    const pen = new Pen(byId("plan"), this.camera);
    plan?.draw(pen);
    this.drawnPlan = plan;
    this.drawnPose = pose;
  }

  private drawGauge(watch: Watch | undefined): void {
    const metres = roundLength(RULER_PIXELS / this.camera.scale);
    byId("ruler").style.width = `${metres * this.camera.scale}px`;
    setText(byId("ruler"), watch ? `${Number(metres.toPrecision(1))} m` : "");
    byId("heat").hidden = !watch?.feed.heatOpacity;
    setText(byId("heat-text"), `0 to ${watch?.feed.heat?.peak.toPrecision(2)} agents a m²`);
  }

  private drawPlainAgents(pen: Pen, { sighting }: Watch): void {
    for (const agent of sighting.proxied) pen.disc(agent, agent.radius).stroke(COLOURS.proxy);
    for (const agent of sighting.steered) pen.disc(agent, agent.radius).fill(COLOURS.ownView);
  }

  private drawViews(pen: Pen, watch: Watch): void {
    const outline = (box: Box, name: string, colour: string): void => {
      if (!overlap(box, this.camera.box)) return;
      pen.box(box).stroke(`${colour}90`, 1, [5, 5]);
      if (longestSide(box) * this.camera.scale > LABELLED_PIXELS)
        pen.label(name, { x: box.minX, y: box.maxY }, colour);
    };
    for (const box of otherViews(watch)) outline(box, "another view", COLOURS.otherView);
    const { view } = watch.feed;
    if (view && watch.info.detail === pb.Detail.Proxy) outline(view, "your view", COLOURS.ownView);
  }

  private drawSelection(pen: Pen, { sighting, selection }: Watch): void {
    if (selection.size === 0) return;
    const { route, target } = this.marks;
    const chosen = [...sighting.steered, ...sighting.proxied].filter(({ id }) => selection.has(id));
    if (route && route.length > 1) {
      pen.line([chosen[0] ?? route[0] ?? this.camera, ...route.slice(1)]).stroke(COLOURS.route, 2);
      for (const end of route.slice(-1)) pen.disc(end, 0, 4).fill(COLOURS.route);
    }
    if (target) pen.disc(target, 0, 8).stroke(COLOURS.route, 1.5).fill(COLOURS.route, 0.2);
    for (const agent of chosen) pen.disc(agent, agent.radius, 3).stroke(COLOURS.chosen, 1.5);
  }

  private drawGesture(pen: Pen): void {
    const { band, showsCrosshair } = this.marks;
    if (band) pen.box(band).fill(COLOURS.ownView, 0.12).stroke(COLOURS.ownView);
    if (!showsCrosshair) return;
    const { x, y, scale } = this.camera;
    const arm = CROSSHAIR_PIXELS / scale;
    pen
      .line([
        { x: x - arm, y },
        { x: x + arm, y },
      ])
      .stroke(COLOURS.chosen);
    pen
      .line([
        { x, y: y - arm },
        { x, y: y + arm },
      ])
      .stroke(COLOURS.chosen);
  }
}
