// One world or stored run, for as long as the page shows it.
import { type Init, pb, ThrongError, type World } from "throng";

import type { Camera } from "./camera.js";
import { describeError, showError, sleep } from "./dom.js";
import { Feed, type VisibleAgents } from "./feed.js";
import {
  type Box,
  boxAround,
  boxAt,
  centre,
  corners,
  grown,
  longestSide,
  ORIGIN,
} from "./geometry.js";
import { Obstacles } from "./obstacles.js";
import { Trails } from "./trails.js";

const POLL_MS = 400;
/** A player cannot ask whether the obstacles have changed, so it rereads them this often. */
const POLLS_PER_OBSTACLE_READ = 10;
const MIN_WORLD_METRES = 40;
const FIRST_VIEW = { agentsRead: 500, marginMetres: 4, maxMetres: 72, fill: 0.85 };

export class Session {
  obstacles = new Obstacles();
  survey: pb.Survey | undefined;
  /** Why there is nothing more to show; undefined while the world goes on. */
  endReason: string | undefined;
  /** The agents as last drawn. */
  visible: VisibleAgents = { steered: [], proxied: [], all: [] };
  readonly selection = new Set<number>();
  readonly trails = new Trails();
  readonly feed: Feed;
  readonly bounds: Box;

  private steeredAfar = new Set<number>();
  private obstacleEdition = NaN;
  private isClosed = false;
  private polls = 0;

  constructor(
    readonly world: World,
    public info: pb.WorldInfo,
    private readonly camera: Camera,
    private readonly onChange: () => void,
  ) {
    this.feed = new Feed(world, camera, () => {
      const latest = (): VisibleAgents["steered"] =>
        this.feed.sample(Infinity, this.steeredAfar).steered;
      this.trails.record(latest, this.frame * this.info.frameSeconds);
      onChange();
    });
    const bounds = info.bounds ?? boxAt(ORIGIN, 0);
    const least = boxAt(centre(bounds), MIN_WORLD_METRES);
    this.bounds = boxAround([...corners(bounds), ...corners(least)]);
  }

  get isRunning(): boolean {
    return this.info.state === pb.WorldState.Running;
  }

  get frame(): number {
    return this.feed.frame ?? this.info.frame;
  }

  private get isPlayer(): boolean {
    return this.world.client.welcome.grant?.role === pb.Role.Player;
  }

  /** The ground to show first: all of a small scene, or the middle of a large scene. */
  async firstView(): Promise<Box> {
    const request = { world: this.world.name, limit: FIRST_VIEW.agentsRead, destinations: true };
    const page = await this.world.client.request("readAgents", request).catch(() => undefined);
    const places = page?.agents.flatMap((agent) => [agent, agent.destination ?? agent]) ?? [];
    const stored = this.info.playback && this.info.bounds;
    const ground = stored ?? (places.length > 0 ? boxAround(places) : this.bounds);
    const scene = grown(ground, FIRST_VIEW.marginMetres);
    if (longestSide(scene) > FIRST_VIEW.maxMetres)
      return boxAt(centre(scene), FIRST_VIEW.maxMetres);
    return grown(scene, (longestSide(scene) * (1 - FIRST_VIEW.fill)) / 2);
  }

  async run(): Promise<void> {
    this.updateViews();
    while (!this.isClosed && !this.endReason) {
      if (!document.hidden) await this.poll().catch((error) => this.fail(error));
      await sleep(POLL_MS);
    }
  }

  close(): void {
    this.isClosed = true;
    this.feed.close();
    if (this.info.playback) this.control({ close: true }).catch(() => undefined);
  }

  /** Call after the camera has moved. */
  updateViews(): void {
    if (!this.isClosed && !this.endReason) this.feed.updateViews(this.info, this.bounds);
  }

  sample(now: number): VisibleAgents {
    return (this.visible = this.feed.sample(now, this.steeredAfar));
  }

  select(ids: Iterable<number>): void {
    const chosen = [...ids];
    this.selection.clear();
    for (const id of chosen) this.selection.add(id);
    this.onChange();
  }

  /** Applies a command and shows its effect at once, even in a paused world. */
  async apply(command: Init<pb.Command>): Promise<pb.Applied> {
    const applied = await this.world.apply(command);
    if (command.addObstacle ?? command.removeObstacle) this.obstacleEdition = NaN;
    if (!this.isRunning) this.feed.refresh();
    await this.poll();
    return applied;
  }

  async togglePause(): Promise<void> {
    const { playback, frame } = this.info;
    if (!playback)
      return this.update(await (this.isRunning ? this.world.pause() : this.world.resume()));
    if (this.isRunning) return this.control({ pause: true });
    const [start, end] = playback.speed < 0 ? [playback.lastFrame, 0] : [0, playback.lastFrame];
    return this.control({ resume: true, seek: frame === end, frame: start });
  }

  /** Only a stored run can step backwards. */
  async step(frames: number): Promise<void> {
    if (this.info.playback)
      return this.control({ pause: true, seek: true, frame: Math.max(this.frame + frames, 0) });
    if (frames < 0) return;
    if (this.isRunning) await this.world.pause();
    this.update(await this.world.step(frames));
  }

  async control(request: Init<pb.ControlPlayback>): Promise<void> {
    const { client, name } = this.world;
    this.update(await client.request("controlPlayback", { ...request, world: name }));
  }

  private update(info: pb.WorldInfo): void {
    const wasRunning = this.isRunning;
    this.info = info;
    if (info.state === pb.WorldState.Finished) this.endReason = "This world has finished.";
    this.updateViews();
    if (wasRunning && !this.isRunning) this.feed.refresh();
    this.onChange();
  }

  private fail(error: unknown): void {
    if (this.isClosed) return;
    if (!(error instanceof ThrongError)) return showError(error);
    if (error.code === pb.ErrorCode.Limit) return;
    const isGone = error.code === pb.ErrorCode.NotFound;
    if (isGone) this.info = { ...this.info, state: pb.WorldState.Closed };
    this.endReason = isGone ? "This world has been closed." : describeError(error);
    this.onChange();
  }

  private async poll(): Promise<void> {
    const { client, name } = this.world;
    this.update(await this.world.info());
    let edition = this.isPlayer ? Math.floor(this.polls++ / POLLS_PER_OBSTACLE_READ) : 0;
    if (!this.isPlayer && !this.info.playback) {
      this.survey = await client.request("survey", {
        world: name,
        steeredWithin: this.feed.farView,
      });
      this.steeredAfar = new Set(this.survey.steered);
      edition = this.survey.obstacleEdition;
    }
    if (edition !== this.obstacleEdition) {
      this.obstacles = new Obstacles(await this.world.obstacles());
      this.obstacleEdition = edition;
    }
    this.onChange();
  }
}
