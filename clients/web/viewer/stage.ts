// The three canvases that show a world: the crowd, the obstacles over it, and the marks on top.
import { pb } from "throng";

import type { Camera } from "./camera.js";
import { CrowdRenderer } from "./crowd-renderer.js";
import { byId, setText, toast } from "./dom.js";
import {
  type Box,
  centre,
  distance,
  longestSide,
  overlap,
  pairs,
  type Point,
  roundLength,
} from "./geometry.js";
import type { Obstacles } from "./obstacles.js";
import { COLOURS, HEAT_STOPS } from "./palette.js";
import { Pen } from "./pen.js";
import type { Session } from "./session.js";

const RULER_PIXELS = 110;
const LABELLED_PIXELS = 70;
const CROSSHAIR_PIXELS = 9;
/** This page's own view lags a moving camera by up to about this share of its side. */
const OWN_VIEW_SLACK = 0.25;

/** What is drawn over the world: the user's gesture, and the inspected agent's route. */
export interface Marks {
  dragBox?: Box | undefined;
  target?: Point | undefined;
  route?: readonly Point[] | undefined;
  showsCrosshair?: boolean;
}

/** The views of other clients. Views have no owners, so the closest to this page's is left out. */
export function otherViews({ survey, feed }: Session): Box[] {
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
  private renderer: CrowdRenderer | undefined;
  private drawnObstacles: Obstacles | undefined;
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
    this.renderer = new CrowdRenderer(gl, camera);
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.renderer = new CrowdRenderer(gl, camera);
      onRestored();
    });
  }

  draw(session: Session | undefined, now: number): void {
    const picture = session && {
      visible: session.sample(now),
      trails: session.trails,
      heat: session.feed.heat,
      heatOpacity: session.feed.heatOpacity,
    };
    this.renderer?.draw(picture);
    this.drawObstacles(session?.obstacles);
    this.drawGauge(session);

    const pen = new Pen(byId("overlay"), this.camera);
    if (!session) return;
    if (!this.renderer) this.drawPlainAgents(pen, session);
    this.drawViews(pen, session);
    this.drawSelection(pen, session);
    this.drawGesture(pen);
  }

  private drawObstacles(obstacles: Obstacles | undefined): void {
    const pose = JSON.stringify([this.camera.box, devicePixelRatio]);
    if (obstacles === this.drawnObstacles && pose === this.drawnPose) return;
    const pen = new Pen(byId("plan"), this.camera);
    obstacles?.draw(pen);
    this.drawnObstacles = obstacles;
    this.drawnPose = pose;
  }

  private drawGauge(session: Session | undefined): void {
    const metres = roundLength(RULER_PIXELS / this.camera.scale);
    byId("ruler").style.width = `${metres * this.camera.scale}px`;
    setText(byId("ruler"), session ? `${Number(metres.toPrecision(1))} m` : "");
    byId("heat").hidden = !session?.feed.heatOpacity;
    setText(byId("heat-text"), `0 to ${session?.feed.heat?.peak.toPrecision(2)} agents a m²`);
  }

  private drawPlainAgents(pen: Pen, { visible }: Session): void {
    for (const agent of visible.proxied) pen.disc(agent, agent.radius).stroke(COLOURS.proxy);
    for (const agent of visible.steered) pen.disc(agent, agent.radius).fill(COLOURS.ownView);
  }

  private drawViews(pen: Pen, session: Session): void {
    const outline = (box: Box, name: string, colour: string): void => {
      if (!overlap(box, this.camera.box)) return;
      pen.box(box).stroke(`${colour}90`, 1, [5, 5]);
      if (longestSide(box) * this.camera.scale > LABELLED_PIXELS)
        pen.label(name, { x: box.minX, y: box.maxY }, colour);
    };
    for (const box of otherViews(session)) outline(box, "another view", COLOURS.otherView);
    const { view } = session.feed;
    if (view && session.info.detail === pb.Detail.Proxy)
      outline(view, "your view", COLOURS.ownView);
  }

  private drawSelection(pen: Pen, { visible, selection }: Session): void {
    if (selection.size === 0) return;
    const { route, target } = this.marks;
    const chosen = visible.all.filter(({ id }) => selection.has(id));
    if (route && route.length > 1) {
      pen.line([chosen[0] ?? route[0] ?? this.camera, ...route.slice(1)]).stroke(COLOURS.route, 2);
      for (const end of route.slice(-1)) pen.disc(end, 0, 4).fill(COLOURS.route);
    }
    if (target) pen.disc(target, 0, 8).stroke(COLOURS.route, 1.5).fill(COLOURS.route, 0.2);
    for (const agent of chosen) pen.disc(agent, agent.radius, 3).stroke(COLOURS.chosen, 1.5);
  }

  private drawGesture(pen: Pen): void {
    const { dragBox, showsCrosshair } = this.marks;
    if (dragBox) pen.box(dragBox).fill(COLOURS.ownView, 0.12).stroke(COLOURS.ownView);
    if (!showsCrosshair) return;
    const { x, y, scale } = this.camera;
    const arm = CROSSHAIR_PIXELS / scale;
    pen.line(pairs([x - arm, y, x + arm, y])).stroke(COLOURS.chosen);
    pen.line(pairs([x, y - arm, x, y + arm])).stroke(COLOURS.chosen);
  }
}
