// What a tap or a drag does to the world.
import { type AgentState, pb } from "throng";

import type { App } from "./app.js";
import { byId, report, setText, toast } from "./dom.js";
import {
  type Box,
  boxAround,
  boxAt,
  centre,
  contains,
  corners,
  distance,
  height,
  type Point,
  width,
} from "./geometry.js";
import type { Hands } from "./gestures.js";
import type { Watch } from "./watch.js";
import { counted } from "./words.js";

const PICK_PIXELS = 9;
const PILLAR_RADIUS = 1;
const THINNEST_WALL = 0.3;
/** They get the default radius of 0.5 m, since a player may not choose one. */
const NEWCOMERS = { clearance: 0.75, pitch: 1.25, most: 1000 };

interface Tool {
  tip: string;
  tap(app: App, watch: Watch, at: Point, withShift: boolean): void | Promise<unknown>;
  drop?(app: App, watch: Watch, box: Box, withShift: boolean): void | Promise<unknown>;
}

function agentsShown({ sighting }: Watch): AgentState[] {
  return [...sighting.steered, ...sighting.proxied];
}

function agentAt(app: App, watch: Watch, at: Point): AgentState | undefined {
  const gap = (agent: AgentState): number => distance(agent, at) - agent.radius;
  const near = agentsShown(watch).filter((agent) => gap(agent) * app.camera.scale < PICK_PIXELS);
  return near.sort((a, b) => gap(a) - gap(b))[0];
}

export function selectWithin(watch: Watch, box: Box, adds = false): void {
  const inside = agentsShown(watch).filter((agent) => contains(box, agent));
  watch.select([...(adds ? watch.selection : []), ...inside.map(({ id }) => id)]);
}

/** Of those who are selected, some may have left the world since. */
async function stillThere({ world, selection }: Watch): Promise<number[]> {
  const page = await world.client.request("readAgents", { world: world.name, ids: [...selection] });
  const present = page.agents.filter(({ status }) => status !== pb.AgentStatus.Gone);
  if (present.length === 0) throw new Error("none of those selected is there to take orders");
  return present.map(({ id }) => id);
}

async function send(app: App, watch: Watch, point: Point, queue: boolean): Promise<void> {
  const agents = await stillThere(watch);
  const order = { agents, goals: [{ point }], queue, spread: agents.length > 1 };
  await watch.apply({ order: { orders: [order] } });
  app.mark({ target: point });
  toast(`Sent ${counted(agents.length, "agent")}.`);
}

export async function halt(watch: Watch): Promise<void> {
  if (watch.selection.size === 0) return;
  await watch.apply({ order: { orders: [{ agents: await stillThere(watch) }] } });
}

export async function removeSelected(watch: Watch): Promise<void> {
  if (watch.selection.size === 0) return;
  await watch.apply({ remove: { agents: await stillThere(watch) } });
  watch.select([]);
}

function pickOrSend(app: App, watch: Watch, at: Point, withShift: boolean): void | Promise<void> {
  const agent = agentAt(app, watch, at);
  if (!agent && watch.selection.size > 0 && !watch.info.playback)
    return send(app, watch, at, withShift);
  app.mark({ target: undefined });
  watch.select([...(withShift ? watch.selection : []), ...(agent ? [agent.id] : [])]);
}

function selectBox(app: App, watch: Watch, box: Box, withShift: boolean): void {
  app.mark({ target: undefined });
  selectWithin(watch, box, withShift);
  app.tools.choose("move");
}

async function spawn(app: App, watch: Watch, box: Box): Promise<void> {
  const { clearance, pitch, most } = NEWCOMERS;
  const [columns, rows] = [1 + Math.floor(width(box) / pitch), 1 + Math.floor(height(box) / pitch)];
  if (columns * rows > most) throw new Error(`add at most ${counted(most, "agent")} at a time`);
  const spots = Array.from({ length: columns * rows }, (_, i) => ({
    x: box.minX + (i % columns) * pitch,
    y: box.minY + Math.floor(i / columns) * pitch,
  }));
  const free = spots.filter((spot) => !watch.plan.at(spot, clearance));
  if (free.length === 0) throw new Error("there is an obstacle in the way");
  const agents = free.map((position) => ({ position }));
  const { firstId } = await watch.apply({ spawn: { agents } });
  watch.select(agents.map((_, i) => firstId + i));
  app.tools.choose("move");
}

function buildWall(watch: Watch, box: Box): Promise<unknown> {
  const sides = [width(box), height(box)].map((side) => Math.max(side, THINNEST_WALL));
  const vertices = corners(boxAt(centre(box), sides[0] ?? 0, sides[1])).flatMap(({ x, y }) => [
    x,
    y,
  ]);
  return watch.apply({ addObstacle: { vertices } });
}

function erase(app: App, watch: Watch, at: Point): Promise<unknown> {
  const solid = watch.plan.at(at, PICK_PIXELS / 2 / app.camera.scale);
  if (!solid) throw new Error("there is no obstacle there");
  return watch.apply({ removeObstacle: { id: solid.id } });
}

const TOOLS = {
  move: { tip: "", tap: pickOrSend },
  select: { tip: "Drag a box around agents", tap: pickOrSend, drop: selectBox },
  spawn: {
    tip: "Click to add an agent, or drag a box to fill it",
    tap: (app, watch, at) => spawn(app, watch, boxAt(at, 0)),
    drop: spawn,
  },
  build: {
    tip: "Click for a pillar, or drag a box for a wall",
    tap: (_, watch, at) => watch.apply({ addObstacle: { centre: at, radius: PILLAR_RADIUS } }),
    drop: (_, watch, box) => buildWall(watch, box),
  },
  erase: { tip: "Click an obstacle to remove it", tap: erase },
} satisfies Record<string, Tool>;

export type ToolName = keyof typeof TOOLS;
export const TOOL_NAMES = Object.keys(TOOLS) as ToolName[];

export class Tools implements Hands {
  private name: ToolName = "move";

  constructor(private readonly app: App) {
    for (const name of TOOL_NAMES) byId(`tool-${name}`).onclick = () => this.choose(name);
  }

  private get tool(): Tool {
    return TOOLS[this.name];
  }

  choose(name: ToolName): void {
    this.name = this.app.watch?.info.playback ? "move" : name;
    this.app.invalidate();
  }

  show(watch: Watch): void {
    for (const name of TOOL_NAMES)
      byId(`tool-${name}`).setAttribute("aria-pressed", String(name === this.name));
    byId("stage").dataset.tool = this.name;
    const chosen = watch.info.playback ? 0 : watch.selection.size;
    const orders =
      chosen > 0 ? `${counted(chosen, "agent")} selected: click the ground to send` : "";
    setText(byId("tip"), this.tool.tip || orders);
  }

  tap(at: Point, withShift: boolean): void {
    this.act((watch) => this.tool.tap(this.app, watch, at, withShift));
  }

  takesDrag(withShift: boolean): boolean {
    return withShift || this.tool.drop !== undefined;
  }

  drag(from: Point, to: Point): void {
    this.app.mark({ band: boxAround([from, to]) });
  }

  drop(from: Point, to: Point, withShift: boolean): void {
    const tool = this.tool.drop ? this.tool : TOOLS.select;
    this.act((watch) => tool.drop?.(this.app, watch, boxAround([from, to]), withShift));
  }

  cancel(): void {
    this.app.mark({ band: undefined, showsCrosshair: false });
  }

  /** Does something to the world that is shown, if there is one, and reports a refusal. */
  act(deed: (watch: Watch) => unknown): void {
    const { watch } = this.app;
    if (watch && !watch.ending) new Promise((resolve) => resolve(deed(watch))).catch(report);
  }
}
