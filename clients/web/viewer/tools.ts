// What a tap or a drag does to the world.
import { type AgentState, pb } from "throng";

import type { Camera } from "./camera.js";
import { byId, setText, showError, toast } from "./dom.js";
import { counted } from "./format.js";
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
import type { GestureHandler } from "./gestures.js";
import type { Session } from "./session.js";
import type { Marks } from "./stage.js";

const PICK_PIXELS = 9;
const PILLAR_RADIUS = 1;
const THINNEST_WALL = 0.3;
/** Spawned agents get the default radius of 0.5 m, since a player may not choose a radius. */
const SPAWN = { clearance: 0.75, pitch: 1.25, max: 1000 };

/** What the tools need of the page. */
interface ToolHost {
  readonly camera: Camera;
  readonly tools: Tools;
  readonly session: Session | undefined;
  mark(marks: Marks): void;
  invalidate(): void;
}

interface Tool {
  tip: string;
  tap(host: ToolHost, session: Session, at: Point, withShift: boolean): void | Promise<unknown>;
  drop?(host: ToolHost, session: Session, box: Box, withShift: boolean): void | Promise<unknown>;
}

function agentAt(host: ToolHost, session: Session, at: Point): AgentState | undefined {
  const gap = (agent: AgentState): number => distance(agent, at) - agent.radius;
  const near = session.visible.all.filter((agent) => gap(agent) * host.camera.scale < PICK_PIXELS);
  return near.sort((a, b) => gap(a) - gap(b))[0];
}

export function selectWithin(session: Session, box: Box, adds = false): void {
  const inside = session.visible.all.filter((agent) => contains(box, agent));
  session.select([...(adds ? session.selection : []), ...inside.map(({ id }) => id)]);
}

/** The selected agents, less any that have left the world since. */
async function presentSelection({ world, selection }: Session): Promise<number[]> {
  const page = await world.client.request("readAgents", { world: world.name, ids: [...selection] });
  const present = page.agents.filter(({ status }) => status !== pb.AgentStatus.Gone);
  if (present.length === 0) throw new Error("none of those selected is there to take orders");
  return present.map(({ id }) => id);
}

async function send(host: ToolHost, session: Session, point: Point, queue: boolean): Promise<void> {
  const agents = await presentSelection(session);
  const order = { agents, goals: [{ point }], queue, spread: agents.length > 1 };
  await session.apply({ order: { orders: [order] } });
  host.mark({ target: point });
  toast(`Sent ${counted(agents.length, "agent")}.`);
}

export async function stopSelected(session: Session): Promise<void> {
  if (session.selection.size === 0) return;
  await session.apply({ order: { orders: [{ agents: await presentSelection(session) }] } });
}

export async function removeSelected(session: Session): Promise<void> {
  if (session.selection.size === 0) return;
  await session.apply({ remove: { agents: await presentSelection(session) } });
  session.select([]);
}

function pickOrSend(
  host: ToolHost,
  session: Session,
  at: Point,
  withShift: boolean,
): void | Promise<void> {
  const agent = agentAt(host, session, at);
  if (!agent && session.selection.size > 0 && !session.info.playback)
    return send(host, session, at, withShift);
  host.mark({ target: undefined });
  session.select([...(withShift ? session.selection : []), ...(agent ? [agent.id] : [])]);
}

function selectBox(host: ToolHost, session: Session, box: Box, withShift: boolean): void {
  host.mark({ target: undefined });
  selectWithin(session, box, withShift);
  host.tools.choose("move");
}

async function spawn(host: ToolHost, session: Session, box: Box): Promise<void> {
  const { clearance, pitch, max } = SPAWN;
  const [columns, rows] = [1 + Math.floor(width(box) / pitch), 1 + Math.floor(height(box) / pitch)];
  if (columns * rows > max) throw new Error(`add at most ${counted(max, "agent")} at a time`);
  const spots = Array.from({ length: columns * rows }, (_, i) => ({
    x: box.minX + (i % columns) * pitch,
    y: box.minY + Math.floor(i / columns) * pitch,
  }));
  const free = spots.filter((spot) => !session.obstacles.at(spot, clearance));
  if (free.length === 0) throw new Error("there is an obstacle in the way");
  const agents = free.map((position) => ({ position }));
  const { firstId } = await session.apply({ spawn: { agents } });
  session.select(agents.map((_, i) => firstId + i));
  host.tools.choose("move");
}

function buildWall(session: Session, box: Box): Promise<unknown> {
  const thick = (side: number): number => Math.max(side, THINNEST_WALL);
  const wall = boxAt(centre(box), thick(width(box)), thick(height(box)));
  const vertices = corners(wall).flatMap(({ x, y }) => [x, y]);
  return session.apply({ addObstacle: { vertices } });
}

function erase(host: ToolHost, session: Session, at: Point): Promise<unknown> {
  const obstacle = session.obstacles.at(at, PICK_PIXELS / 2 / host.camera.scale);
  if (!obstacle) throw new Error("there is no obstacle there");
  return session.apply({ removeObstacle: { id: obstacle.id } });
}

const TOOLS = {
  move: { tip: "", tap: pickOrSend },
  select: { tip: "Drag a box around agents", tap: pickOrSend, drop: selectBox },
  spawn: {
    tip: "Click to add an agent, or drag a box to fill it",
    tap: (host, session, at) => spawn(host, session, boxAt(at, 0)),
    drop: spawn,
  },
  build: {
    tip: "Click for a pillar, or drag a box for a wall",
    tap: (_, session, at) => session.apply({ addObstacle: { centre: at, radius: PILLAR_RADIUS } }),
    drop: (_, session, box) => buildWall(session, box),
  },
  erase: { tip: "Click an obstacle to remove it", tap: erase },
} satisfies Record<string, Tool>;

export type ToolName = keyof typeof TOOLS;
export const TOOL_NAMES = Object.keys(TOOLS) as ToolName[];

export class Tools implements GestureHandler {
  private name: ToolName = "move";

  constructor(private readonly host: ToolHost) {
    for (const name of TOOL_NAMES) byId(`tool-${name}`).onclick = () => this.choose(name);
  }

  private get tool(): Tool {
    return TOOLS[this.name];
  }

  choose(name: ToolName): void {
    this.name = this.host.session?.info.playback ? "move" : name;
    this.host.invalidate();
  }

  show(session: Session): void {
    for (const name of TOOL_NAMES)
      byId(`tool-${name}`).setAttribute("aria-pressed", String(name === this.name));
    byId("stage").dataset.tool = this.name;
    const chosen = session.info.playback ? 0 : session.selection.size;
    const orders =
      chosen > 0 ? `${counted(chosen, "agent")} selected: click the ground to send` : "";
    setText(byId("tip"), this.tool.tip || orders);
  }

  tap(at: Point, withShift: boolean): void {
    this.act((session) => this.tool.tap(this.host, session, at, withShift));
  }

  takesDrag(withShift: boolean): boolean {
    return withShift || this.tool.drop !== undefined;
  }

  drag(from: Point, to: Point): void {
    this.host.mark({ dragBox: boxAround([from, to]) });
  }

  drop(from: Point, to: Point, withShift: boolean): void {
    const tool = this.tool.drop ? this.tool : TOOLS.select;
    this.act((session) => tool.drop?.(this.host, session, boxAround([from, to]), withShift));
  }

  cancel(): void {
    this.host.mark({ dragBox: undefined, showsCrosshair: false });
  }

  /** Runs an action on the world that is shown, if any, and reports a refusal. */
  act(action: (session: Session) => unknown): void {
    const { session } = this.host;
    if (session && !session.endReason)
      new Promise((resolve) => resolve(action(session))).catch(showError);
  }
}
