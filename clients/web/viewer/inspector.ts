// The card of one agent: its state, its path, and its module's reasons for the next move.
import { pb, ThrongError } from "throng";

import type { Card } from "./details.js";
import { describeError, type Fact, facts, make, setText } from "./dom.js";
import { enumName, spaced } from "./format.js";
import { distance, pairs, type Point } from "./geometry.js";
import type { Session } from "./session.js";
import { drawLayer } from "./sketch.js";

const SAME_PLACE_METRES = 1;

function describe(agent: pb.Agent): Fact[] {
  const speed = Math.hypot(agent.velocityX, agent.velocityY);
  const hasArrived = agent.arrived && agent.status === pb.AgentStatus.Stopped;
  return [
    ["status", hasArrived ? "arrived" : enumName(pb.AgentStatus, agent.status)],
    ["detail", agent.steered ? "steered" : "in the proxy"],
    ["speed", `${speed.toFixed(2)} m/s`],
    ["goals left", String(agent.goalsLeft)],
  ];
}

function describeStored(agent: pb.Agent): Fact[] {
  return [
    ["arrived", agent.arrived ? `at frame ${agent.arrivalFrame}` : "no"],
    ["time", `${agent.time.toFixed(2)} s`],
    ["energy", agent.energy.toFixed(1)],
    ["collisions", String(agent.collisions)],
  ];
}

/** Returns a refusal as a value, since some are expected, as for an agent in the proxy. */
function refusal(error: unknown): ThrongError {
  if (error instanceof ThrongError) return error;
  throw error;
}

export class Inspector implements Card {
  readonly key: string;
  readonly title: string;
  readonly refreshMs = 250;
  /** The path ahead, from the agent's position. */
  route: Point[] = [];

  private readonly tabs = make("div", { className: "tabs", role: "tablist" });
  private readonly canvas = make("canvas", { hidden: true });
  private readonly caption = make("p", { className: "hint" });
  private readonly state = make("section");
  readonly parts = [this.tabs, this.canvas, this.caption, this.state];

  private sketch: pb.Sketch | undefined;
  /** The chosen tab, kept from one agent to the next. */
  private static layerName = "";

  constructor(
    private readonly session: Session,
    readonly id: number,
    private readonly onChange: () => void,
  ) {
    this.key = `agent ${id} of ${session.world.name}`;
    this.title = `Agent ${id}`;
  }

  async refresh(): Promise<void> {
    const { client, name: world } = this.session.world;
    if (this.session.info.playback) {
      const page = await client.request("readAgents", { world, first: this.id, limit: 1 });
      return this.state.replaceChildren(facts(page.agents.flatMap(describeStored)));
    }
    const [page, sketch] = await Promise.all([
      client.request("readAgents", { world, ids: [this.id], destinations: true }),
      client.request("inspect", { world, agent: this.id }).catch(refusal),
    ]);
    this.sketch = sketch instanceof ThrongError ? undefined : sketch;
    const notes = this.sketch?.notes.map(({ name, text }): Fact => [spaced(name), text]) ?? [];
    this.state.replaceChildren(facts([...page.agents.flatMap(describe), ...notes]));
    this.showSketch();
    if (sketch instanceof ThrongError) setText(this.caption, `${describeError(sketch)}.`);
    this.route = await this.findRoute(page.agents[0]);
    this.onChange();
  }

  /** A steered agent knows only its next few bends, so the rest is asked for. */
  private async findRoute(agent: pb.Agent | undefined): Promise<Point[]> {
    const { client, name: world } = this.session.world;
    const isRoute = ({ ink, shape }: pb.Mark): boolean =>
      ink === pb.Ink.Route && shape === pb.MarkShape.Line;
    const known = pairs(this.sketch?.layers[0]?.marks.find(isRoute)?.points ?? []);
    if (!agent?.destination || agent.goalsLeft !== 1) return known;
    const [from, to] = [known[known.length - 1] ?? agent, agent.destination];
    if (distance(from, to) < SAME_PLACE_METRES) return known;
    const request = { world, radius: agent.radius, queries: [from.x, from.y, to.x, to.y] };
    const found = await client.request("findPaths", request).catch(refusal);
    return found instanceof ThrongError
      ? known
      : [...known, ...pairs(found.paths[0]?.points ?? [])];
  }

  private showSketch(): void {
    const layers = this.sketch?.layers ?? [];
    const layer = layers.find(({ name }) => name === Inspector.layerName) ?? layers[1] ?? layers[0];
    const names = layers.map(({ name }) => name);
    if (this.tabs.textContent !== names.map(spaced).join(""))
      this.tabs.replaceChildren(...names.map((name) => this.makeTab(name)));
    for (const tab of this.tabs.querySelectorAll("button"))
      tab.setAttribute("aria-selected", String(tab.name === layer?.name));
    this.canvas.hidden = !layer;
    if (!this.sketch || !layer) return;
    setText(this.caption, layer.caption);
    drawLayer(this.canvas, this.sketch, layer);
  }

  private makeTab(name: string): HTMLElement {
    const onclick = (): void => {
      Inspector.layerName = name;
      this.showSketch();
    };
    return make("button", { role: "tab", name, onclick }, spaced(name));
  }
}
