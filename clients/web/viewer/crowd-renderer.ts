// Draws the density, the grid, the trails and the agents with WebGL.
import type { AgentState } from "throng";

import type { Camera } from "./camera.js";
import { fitCanvas } from "./dom.js";
import type { VisibleAgents } from "./feed.js";
import { distance, type Point, roundLength } from "./geometry.js";
import type { Heatmap } from "./heatmap.js";
import { COLOURS, headingColour, type Rgb, rgb } from "./palette.js";
import { AGENTS, HEAT, RIBBONS, type ShaderDef } from "./shaders.js";
import type { Trails } from "./trails.js";

const GRID_PIXELS = 110;
const GRID_OPACITY = 0.06;
const TRAIL = { opacity: 0.55, fromScale: 5 };
const PROXY = rgb(COLOURS.proxy);
const GRID = rgb(COLOURS.grid);

export interface Picture {
  visible: VisibleAgents;
  trails: Trails;
  heat: Heatmap | undefined;
  heatOpacity: number;
}

/** A program and the numbers that it is about to draw, as one triangle strip or as quads. */
class Batch {
  readonly numbers: number[] = [];
  private readonly program: WebGLProgram;
  private readonly vertices: WebGLVertexArrayObject;
  private readonly buffer: WebGLBuffer;
  private readonly stride: number;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly def: ShaderDef,
  ) {
    this.program = link(gl, def);
    this.stride = def.layout.reduce((sum, size) => sum + size);
    gl.bindVertexArray((this.vertices = gl.createVertexArray()));
    gl.bindBuffer(gl.ARRAY_BUFFER, (this.buffer = gl.createBuffer()));
    let offset = 0;
    def.layout.forEach((size, location) => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, 4 * this.stride, 4 * offset);
      gl.vertexAttribDivisor(location, def.isInstanced ? 1 : 0);
      offset += size;
    });
  }

  flush({ scale, width, height }: Camera): void {
    const { gl, program } = this;
    const count = this.numbers.length / this.stride;
    if (count === 0) return;
    gl.useProgram(program);
    const toClip = [(2 * scale) / width, (2 * scale) / height];
    gl.uniform2fv(gl.getUniformLocation(program, "toClip"), toClip);
    gl.uniform1f(gl.getUniformLocation(program, "pixel"), 1 / (scale * devicePixelRatio));
    gl.bindVertexArray(this.vertices);
    gl.bindBuffer(gl.ARRAY_BUFFER, this.buffer);
    gl.bufferData(gl.ARRAY_BUFFER, new Float32Array(this.numbers), gl.STREAM_DRAW);
    if (this.def.isInstanced) gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, count);
    else gl.drawArrays(gl.TRIANGLE_STRIP, 0, count);
    this.numbers.length = 0;
  }
}

function link(gl: WebGL2RenderingContext, def: ShaderDef): WebGLProgram {
  const program = gl.createProgram();
  const stages = [
    [gl.VERTEX_SHADER, def.vertex],
    [gl.FRAGMENT_SHADER, def.fragment],
  ] as const;
  for (const [type, source] of stages) {
    const shader = gl.createShader(type);
    if (!shader) continue;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS) && !gl.isContextLost())
    throw new Error(`a shader was refused: ${gl.getProgramInfoLog(program)}`);
  return program;
}

/** Make a new renderer when the WebGL context is restored. */
export class CrowdRenderer {
  private readonly heat: Batch;
  private readonly ribbons: Batch;
  private readonly agents: Batch;
  private uploaded: Heatmap | undefined;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly camera: Camera,
  ) {
    this.heat = new Batch(gl, HEAT);
    this.ribbons = new Batch(gl, RIBBONS);
    this.agents = new Batch(gl, AGENTS);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    gl.clearColor(...rgb(COLOURS.ground), 1);
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  }

  draw(picture: Picture | undefined): void {
    const { gl, camera } = this;
    fitCanvas(gl.canvas as HTMLCanvasElement);
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT);
    if (!picture) return;
    this.addGrid();

    const { visible, trails, heat, heatOpacity } = picture;
    if (heat && heatOpacity > 0) this.addHeat(heat, heatOpacity);
    for (const agent of visible.proxied) this.addAgent(agent, PROXY, false);
    for (const agent of visible.steered) {
      const colour = headingColour(agent.heading);
      if (camera.scale >= TRAIL.fromScale) this.addTrail(agent, trails.of(agent.id), colour);
      this.addAgent(agent, colour, true);
    }
    for (const batch of [this.heat, this.ribbons, this.agents]) batch.flush(camera);
  }

  private addAgent({ x, y, radius, heading }: AgentState, colour: Rgb, isFilled: boolean): void {
    const { camera } = this;
    this.agents.numbers.push(x - camera.x, y - camera.y, radius, heading, ...colour, +isFilled);
  }

  private addHeat(heat: Heatmap, opacity: number): void {
    const { gl } = this;
    const { x, y } = this.camera;
    if (heat !== this.uploaded)
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, heat.image);
    this.uploaded = heat;
    const { minX, minY, maxX, maxY } = heat.box;
    for (const v of [0, 1])
      for (const u of [0, 1])
        this.heat.numbers.push((u ? maxX : minX) - x, (v ? maxY : minY) - y, u, v, opacity);
  }

  private addGrid(): void {
    const { minX, minY, maxX, maxY } = this.camera.box;
    const pitch = roundLength(GRID_PIXELS / this.camera.scale);
    const add = (...ends: Point[]): void =>
      this.addRibbon(ends, 1 / this.camera.scale, GRID, GRID_OPACITY, 0);
    for (let x = Math.ceil(minX / pitch) * pitch; x < maxX; x += pitch)
      add({ x, y: minY }, { x, y: maxY });
    for (let y = Math.ceil(minY / pitch) * pitch; y < maxY; y += pitch)
      add({ x: minX, y }, { x: maxX, y });
  }

  private addTrail(agent: AgentState, trail: readonly Point[], colour: Rgb): void {
    const points: Point[] = [agent];
    for (const point of trail)
      if (distance(point, points[points.length - 1] ?? agent) > agent.radius) points.push(point);
    const fade = 1 / (points.length - 1);
    if (points.length > 1) this.addRibbon(points, agent.radius, colour, TRAIL.opacity, fade);
  }

  /** A ribbon's end vertices are doubled, which parts it from the other ribbons of the strip. */
  private addRibbon(
    points: readonly Point[],
    halfWidth: number,
    colour: Rgb,
    opacity: number,
    fade: number,
  ): void {
    const last = points.length - 1;
    points.forEach((point, i) => {
      const [before, after] = [points[i - 1] ?? point, points[i + 1] ?? point];
      const strength = Math.max(1 - fade * i, 0);
      const reach = (halfWidth * (0.4 + 0.6 * strength)) / (distance(before, after) || 1);
      const [acrossX, acrossY] = [(before.y - after.y) * reach, (after.x - before.x) * reach];
      const [x, y] = [point.x - this.camera.x, point.y - this.camera.y];
      const tint = [...colour, opacity * strength];
      for (const side of i === 0 ? [-1, -1, 1] : i === last ? [-1, 1, 1] : [-1, 1])
        this.ribbons.numbers.push(x + side * acrossX, y + side * acrossY, ...tint, side);
    });
  }
}
