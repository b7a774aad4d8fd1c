// One world or stored run, for as long as the page shows it.
import { type Init, pb, ThrongError, type World } from "throng";

import type { Camera } from "./camera.js";
import { describeError, report, sleep } from "./dom.js";
import { Feed, type Sighting } from "./feed.js";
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
import { Plan } from "./plan.js";
import { Trails } from "./trails.js";

const POLL_MS = 400;
/** A player cannot ask whether the obstacles have changed, and reads them this seldom instead. */
const POLLS_A_PLAYERS_PLAN = 10;
const LEAST_WORLD_METRES = 40;
const OPENING = { agentsRead: 500, marginMetres: 4, mostMetres: 72, fill: 0.85 };

export class Watch {
  plan = new Plan();
  survey: pb.Survey | undefined;
  /** Why there is nothing more to see, once that is so. */
  ending: string | undefined;
  /** As last drawn. */
  sighting: Sighting = { steered: [], proxied: [] };
  readonly selection = new Set<number>();
  readonly trails = new Trails();
  readonly feed: Feed;
  readonly bounds: Box;

  private steeredAfar = new Set<number>();
  private planEdition = NaN;
  private isClosed = false;
  private polls = 0;

  constructor(
    readonly world: World,
    public info: pb.WorldInfo,
    private readonly camera: Camera,
    private readonly onChange: () => void,
  ) {
    this.feed = new Feed(world, camera, () => {
      const latest = (): Sighting["steered"] =>
        this.feed.sample(Infinity, this.steeredAfar).steered;
      this.trails.note(latest, this.frame * this.info.frameSeconds);
      onChange();
    });
    const bounds = info.bounds ?? boxAt(ORIGIN, 0);
    const least = boxAt(centre(bounds), LEAST_WORLD_METRES);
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

  /** The ground to show first: a small scene whole, and of a large one the middle. */
  async opening(): Promise<Box> {
    const request = { world: this.world.name, limit: OPENING.agentsRead, destinations: true };
    const page = await this.world.client.request("readAgents", request).catch(() => undefined);
    const places = page?.agents.flatMap((agent) => [agent, agent.destination ?? agent]) ?? [];
    const stored = this.info.playback && this.info.bounds;
    const ground = stored ?? (places.length > 0 ? boxAround(places) : this.bounds);
    const scene = grown(ground, OPENING.marginMetres);
    if (longestSide(scene) > OPENING.mostMetres) return boxAt(centre(scene), OPENING.mostMetres);
    return grown(scene, (longestSide(scene) * (1 - OPENING.fill)) / 2);
  }

  async run(): Promise<void> {
    this.aim();
    while (!this.isClosed && !this.ending) {
      if (!document.hidden) await this.poll().catch((error) => this.fail(error));
      await sleep(POLL_MS);
    }
  }

  close(): void {
    this.isClosed = true;
    this.feed.close();
    if (this.info.playback) this.control({ close: true }).catch(() => undefined);
  }

  /** After the camera has moved. */
  aim(): void {
    if (!this.isClosed && !this.ending) this.feed.aim(this.info, this.bounds);
  }

  sample(now: number): Sighting {
    return (this.sighting = this.feed.sample(now, this.steeredAfar));
  }

  select(ids: Iterable<number>): void {
    const chosen = [...ids];
    this.selection.clear();
    for (const id of chosen) this.selection.add(id);
    this.onChange();
  }

  /** The command shows at once, in a world that stands still too. */
  async apply(command: Init<pb.Command>): Promise<pb.Applied> {
    const applied = await this.world.apply(command);
    if (command.addObstacle ?? command.removeObstacle) this.planEdition = NaN;
    if (!this.isRunning) this.feed.refresh();
    await this.poll();
    return applied;
  }

  async togglePause(): Promise<void> {
    const { playback, frame } = this.info;
    if (!playback)
      return this.note(await (this.isRunning ? this.world.pause() : this.world.resume()));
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
    this.note(await this.world.step(frames));
  }

  async control(request: Init<pb.ControlPlayback>): Promise<void> {
    const { client, name } = this.world;
    this.note(await client.request("controlPlayback", { ...request, world: name }));
  }

  private note(info: pb.WorldInfo): void {
    const wasRunning = this.isRunning;
    this.info = info;
    if (info.state === pb.WorldState.Finished) this.ending = "This world has finished.";
    this.aim();
    if (wasRunning && !this.isRunning) this.feed.refresh();
    this.onChange();
  }

  private fail(error: unknown): void {
    if (this.isClosed) return;
    if (!(error instanceof ThrongError)) return report(error);
    if (error.code === pb.ErrorCode.Limit) return;
    const isGone = error.code === pb.ErrorCode.NotFound;
    if (isGone) this.info = { ...this.info, state: pb.WorldState.Closed };
    this.ending = isGone ? "This world has been closed." : describeError(error);
    this.onChange();
  }

  private async poll(): Promise<void> {
    const { client, name } = this.world;
    this.note(await this.world.info());
    let edition = this.isPlayer ? Math.floor(this.polls++ / POLLS_A_PLAYERS_PLAN) : 0;
    if (!this.isPlayer && !this.info.playback) {
      this.survey = await client.request("survey", {
        world: name,
        steeredWithin: this.feed.farView,
      });
      this.steeredAfar = new Set(this.survey.steered);
      edition = this.survey.obstacleEdition;
    }
    if (edition !== this.planEdition) {
      this.plan = new Plan(await this.world.obstacles());
      this.planEdition = edition;
    }
    this.onChange();
  }
}
