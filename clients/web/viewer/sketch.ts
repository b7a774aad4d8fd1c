// Draws one layer of a steering module's sketch, knowing nothing of the module.
import { pb } from "throng";

import { Camera } from "./camera.js";
import { freshContext } from "./dom.js";
import { figure } from "./format.js";
import { clamp, pairs } from "./geometry.js";
import { COLOURS, css, valueColour } from "./palette.js";
import { Pen } from "./pen.js";

const CHART = { marginPixels: 8, maxRowPixels: 22, labelShare: 0.38 };

const INKS: Partial<Record<pb.Ink, string>> = {
  [pb.Ink.Self]: COLOURS.chosen,
  [pb.Ink.Other]: COLOURS.proxy,
  [pb.Ink.Threat]: COLOURS.threat,
  [pb.Ink.Wall]: "#566891",
  [pb.Ink.Route]: COLOURS.route,
  [pb.Ink.Choice]: COLOURS.ownView,
  [pb.Ink.Guide]: `${COLOURS.quiet}60`,
};

/** Gives a value's place on the layer's scale, from 0 to 1. */
function scaleOf({ low, high }: pb.Layer, items: { value: number }[]): (value: number) => number {
  const finite = items.map(({ value }) => value).filter(Number.isFinite);
  const from = low !== high ? low : finite.reduce((a, b) => Math.min(a, b), 0);
  const to = low !== high ? high : finite.reduce((a, b) => Math.max(a, b), from);
  return (value) => clamp((value - from) / (to - from) || 0, 0, 1);
}

function drawMark(pen: Pen, mark: pb.Mark, colour: string): void {
  const points = pairs(mark.points);
  const [first] = points;
  if (!first) return;
  if (mark.shape === pb.MarkShape.Line) return void pen.line(points).stroke(colour, 1.5);
  if (mark.shape === pb.MarkShape.Arrow) return void pen.arrow(points).stroke(colour, 1.5);
  if (mark.shape === pb.MarkShape.Disc) pen.disc(first, mark.radius);
  else pen.rings([points]);
  if (mark.ink === pb.Ink.Value) pen.fill(colour).stroke(colour, 0.5);
  else if (mark.ink === pb.Ink.Guide) pen.stroke(colour);
  else pen.fill(colour, 0.35).stroke(colour, 1.25);
}

/** Shaded areas go under the scene, and a layer's other marks over it. */
function drawMarks(canvas: HTMLCanvasElement, sketch: pb.Sketch, layer: pb.Layer): void {
  const camera = new Camera(canvas.clientWidth, canvas.clientHeight);
  if (sketch.view) camera.fit(sketch.view);
  const pen = new Pen(canvas, camera);
  const shaded = layer.marks.filter(({ ink }) => ink === pb.Ink.Value);
  const share = scaleOf(layer, shaded);
  const scene = layer === sketch.layers[0] ? [] : (sketch.layers[0]?.marks ?? []);
  const isUnder = (mark: pb.Mark): boolean =>
    mark.ink === pb.Ink.Value && mark.shape === pb.MarkShape.Area;
  const over = layer.marks.filter((mark) => !isUnder(mark));
  for (const mark of [...layer.marks.filter(isUnder), ...scene, ...over])
    drawMark(pen, mark, INKS[mark.ink] ?? css(valueColour(share(mark.value))));
  for (const { label, points, ink } of over) {
    const [at] = pairs(points.slice(-2));
    if (label && at && ink !== pb.Ink.Other) pen.label(label, at, INKS[ink] ?? COLOURS.quiet);
  }
}

function drawChart(canvas: HTMLCanvasElement, layer: pb.Layer): void {
  const context = freshContext(canvas);
  const { marginPixels: margin, maxRowPixels, labelShare } = CHART;
  const share = scaleOf(layer, layer.bars);
  const row = Math.min((canvas.clientHeight - 2 * margin) / layer.bars.length, maxRowPixels);
  const left = labelShare * canvas.clientWidth;
  const room = canvas.clientWidth - left - margin;
  context.textBaseline = "middle";
  layer.bars.forEach(({ label, value, chosen }, i) => {
    const middle = margin + (i + 0.5) * row;
    context.fillStyle = chosen ? `${COLOURS.ownView}80` : COLOURS.obstacleEdge;
    context.fillRect(left, middle - 0.4 * row, Math.max(share(value) * room, 1), 0.8 * row);
    context.fillStyle = chosen ? COLOURS.chosen : COLOURS.quiet;
    context.fillText(label, margin, middle, left - 2 * margin);
    context.fillText(figure(value), left + margin, middle);
  });
}

export function drawLayer(canvas: HTMLCanvasElement, sketch: pb.Sketch, layer: pb.Layer): void {
  if (layer.bars.length > 0) drawChart(canvas, layer);
  else drawMarks(canvas, sketch, layer);
}
