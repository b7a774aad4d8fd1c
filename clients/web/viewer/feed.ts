// Turns the camera into subscriptions.
//
// `near` is an ordinary view, which keeps its agents steered. `far` shows the rest of the screen and
// promotes no one. `density` covers the whole world.
import { type AgentState, pb, type SubscribeOptions, ThrongError, type World } from "throng";

import type { Camera } from "./camera.js";
import { showError } from "./dom.js";
import { type Box, boxAt, clamp, grown, height, longestSide, width } from "./geometry.js";
import { Heatmap } from "./heatmap.js";
import { ManagedSubscription } from "./managed-subscription.js";

/** Pixels to the metre. */
const STEERS_FROM = 6;
const SHOWS_AGENTS_FROM = 2;
const HEAT_FADES = { from: 4.5, to: 7 };

const VIEW_SIDE_METRES = 80;
/** So that an agent is there before its disc reaches the screen. */
const VIEW_MARGIN_METRES = 2;
const FEW_AGENTS = 1000;
const MAX_AGENTS = 30_000;
const FAR_INTERVAL = 2;
const DENSITY = { cellsAcross: 160, minCellMetres: 3, minInterval: 10, agentsPerFrame: 10_000 };

export interface VisibleAgents {
  steered: readonly AgentState[];
  proxied: readonly AgentState[];
  all: readonly AgentState[];
}

/** The page has a notice for a world that has ended, so that error needs no toast. */
function reportUnlessEnded(error: unknown): void {
  const ended = [pb.ErrorCode.State, pb.ErrorCode.NotFound];
  if (!(error instanceof ThrongError && ended.includes(error.code))) showError(error);
}

export class Feed {
  /** The box in which this page keeps agents steered, if any. */
  view: Box | undefined;
  /** The box in which this page shows agents without having them steered. */
  farView: Box | undefined;
  heat: Heatmap | undefined;
  /** The number of the latest frame with agents. */
  frame: number | undefined;

  private steersAll = false;
  private readonly near: ManagedSubscription;
  private readonly far: ManagedSubscription;
  private readonly density: ManagedSubscription;

  constructor(
    private readonly world: World,
    private readonly camera: Camera,
    onChange: () => void,
  ) {
    const onAgents = ({ number }: { number: number }): void => {
      this.frame = number;
      onChange();
    };
    const onDensity = ({ density }: { density?: pb.Density }): void => {
      if (density?.box) this.heat = new Heatmap(density, density.box);
      onChange();
    };
    this.near = new ManagedSubscription(world, onAgents, reportUnlessEnded);
    this.far = new ManagedSubscription(world, onChange, reportUnlessEnded);
    this.density = new ManagedSubscription(world, onDensity, reportUnlessEnded);
  }

  /** From 0, when zoomed in, to 1. */
  get heatOpacity(): number {
    if (!this.heat) return 0;
    if (!this.view && !this.farView) return 1;
    return clamp((HEAT_FADES.to - this.camera.scale) / (HEAT_FADES.to - HEAT_FADES.from), 0, 1);
  }

  updateViews(info: pb.WorldInfo, bounds: Box): void {
    const { role, viewSize = 0 } = this.world.client.welcome.grant ?? {};
    const isPlayer = role === pb.Role.Player;
    const screen = grown(this.camera.box, VIEW_MARGIN_METRES);
    const side = Math.min(VIEW_SIDE_METRES, (isPlayer && viewSize) || Infinity) - 0.01;
    const fit = (length: number): number => Math.min(length, side);
    const middle = boxAt(this.camera, fit(width(screen)), fit(height(screen)));

    this.view = this.farView = undefined;
    if (isPlayer) {
      this.view = middle;
    } else if (this.showsAgents(info, screen) && info.detail === pb.Detail.Proxy) {
      if (this.camera.scale >= STEERS_FROM) this.view = middle;
      if (!this.view || longestSide(screen) > side) this.farView = screen;
    } else if (this.showsAgents(info, screen)) {
      const maxArea = this.world.client.welcome.limits?.viewArea || Infinity;
      if (width(screen) * height(screen) < maxArea) this.view = screen;
      else this.farView = screen;
    }
    this.steersAll = info.detail !== pb.Detail.Proxy;

    const isRunning = info.state === pb.WorldState.Running;
    const far = { view: this.farView, afar: true, interval: isRunning ? FAR_INTERVAL : 1 };
    this.near.want(this.view && { view: this.view, headings: true }, isRunning);
    this.far.want(this.farView && { ...far, headings: true }, isRunning);
    this.density.want(isPlayer ? undefined : densityOf(info, bounds), isRunning);
    if (!this.view) this.frame = undefined;
  }

  refresh(): void {
    for (const managed of [this.near, this.far, this.density]) managed.refresh();
  }

  close(): void {
    for (const managed of [this.near, this.far, this.density]) managed.want(undefined, false);
  }

  isMoving(now: number): boolean {
    return [this.near, this.far].some(({ subscription }) => subscription?.isMoving(now));
  }

  /** @param steeredAfar the agents that the daemon steers beyond this page's own view */
  sample(now: number, steeredAfar: ReadonlySet<number>): VisibleAgents {
    const near = (this.view && this.near.subscription?.sample(now)) ?? [];
    const far = (this.farView && this.far.subscription?.sample(now)) ?? [];
    const isNear = new Set(far.length > 0 ? near.map(({ id }) => id) : []);
    const beyond = far.filter(({ id }) => !isNear.has(id));
    const isSteered = ({ id }: AgentState): boolean => this.steersAll || steeredAfar.has(id);
    const steered = near.concat(beyond.filter(isSteered));
    const proxied = beyond.filter((agent) => !isSteered(agent));
    return { steered, proxied, all: steered.concat(proxied) };
  }

  private showsAgents(info: pb.WorldInfo, screen: Box): boolean {
    if (info.present <= FEW_AGENTS) return true;
    if (this.camera.scale < SHOWS_AGENTS_FROM) return false;
    return info.present <= MAX_AGENTS || (this.heat?.agentsIn(screen) ?? 0) <= MAX_AGENTS;
  }
}

/** Counting costs the daemon a look at every agent, so a larger world is counted less often. */
function densityOf(info: pb.WorldInfo, bounds: Box): SubscribeOptions {
  return {
    view: bounds,
    densityCell: Math.max(longestSide(bounds) / DENSITY.cellsAcross, DENSITY.minCellMetres),
    interval: Math.max(Math.round(info.agents / DENSITY.agentsPerFrame), DENSITY.minInterval),
  };
}
