// Ties the parts of the page together: what is shown, and when it is drawn.
import { type Client, pb } from "throng";

import { Bars } from "./bars.js";
import { Camera } from "./camera.js";
import { Details, type Subject } from "./details.js";
import { byId, describeError, setText } from "./dom.js";
import { Inspector } from "./inspector.js";
import { Library, liveWorlds } from "./library.js";
import { Minimap } from "./minimap.js";
import { Pacer } from "./pacer.js";
import { type Place, readPlace, writePlace } from "./place.js";
import { runReport, sweepReport } from "./reports.js";
import { type Marks, Stage } from "./stage.js";
import { Tools } from "./tools.js";
import { Watch } from "./watch.js";

/** Browsers refuse to rewrite the address many times a second. */
const ADDRESS_DELAY_MS = 300;

export class App {
  client: Client | undefined;
  watch: Watch | undefined;
  place: Place = readPlace(location.hash);
  readonly camera = new Camera();
  readonly tools = new Tools(this);

  private readonly pacer = new Pacer((now) => this.draw(now));
  private readonly stage = new Stage(this.camera, () => this.invalidate());
  private readonly minimap = new Minimap(this.camera);
  private readonly bars = new Bars(this);
  private readonly details = new Details();
  private readonly library = new Library(this);
  /** What the card at the side tells of while no single agent is selected. */
  private report: Subject | undefined;
  private notice = "";
  private addressTimer: ReturnType<typeof setTimeout> | undefined;
  /** Counts what has been opened, so that a slow answer about an earlier one is dropped. */
  private openings = 0;

  constructor() {
    const stage = byId("stage");
    const resize = (): void => {
      Object.assign(this.camera, {
        width: stage.clientWidth || 1,
        height: stage.clientHeight || 1,
      });
      this.noteCamera();
    };
    resize();
    new ResizeObserver(resize).observe(stage);
    this.camera.onMove = () => this.noteCamera();
    addEventListener("hashchange", ({ newURL }) => void this.open(readPlace(new URL(newURL).hash)));
    byId("details-close").onclick = () => this.dismiss();
    byId("notice-action").onclick = () => this.go({ run: this.watch?.info.run });
  }

  /** While there is no connection, the last picture stays. */
  setClient(client: Client | undefined): void {
    this.client = client;
    this.report = undefined;
    this.details.show(undefined);
    if (client) void this.open(this.place);
    else this.watch?.close();
  }

  go(place: Place): void {
    history.pushState(null, "", writePlace(place));
    void this.open(place);
    byId("stage").focus();
  }

  showSweep(sweep: number): void {
    this.watch?.select([]);
    if (this.client) this.report = sweepReport(this.client, sweep, (run) => this.go({ run }));
    this.invalidate();
  }

  dismiss(): void {
    if (!this.watch?.selection.size) this.report = undefined;
    this.watch?.select([]);
    this.mark({ target: undefined });
    this.tools.choose("move");
  }

  mark(marks: Marks): void {
    Object.assign(this.stage.marks, marks);
    this.invalidate();
  }

  /** Nothing is drawn unless something has changed. */
  invalidate(): void {
    this.pacer.ask();
  }

  private async open(place: Place): Promise<void> {
    const opening = ++this.openings;
    this.watch?.close();
    this.watch = this.report = undefined;
    this.place = place;
    this.notice = "Loading…";
    this.bars.show(undefined);
    this.dismiss();
    if (!this.client) return;
    try {
      const watch = await this.find(this.client, place);
      const opens = watch && !place.pose ? await watch.opening() : undefined;
      if (opening !== this.openings) return watch?.close();
      if (opens) this.camera.fit(opens);
      else this.camera.set(place.pose ?? {});
      this.begin(watch);
    } catch (error) {
      if (opening === this.openings) this.notice = `${describeError(error)}.`;
    }
    void this.library.refresh();
    this.invalidate();
  }

  private async find(client: Client, { world, run }: Place): Promise<Watch | undefined> {
    let info: pb.WorldInfo | undefined;
    if (run) {
      info = await client.request("playRun", { run, transient: true, paused: true });
    } else {
      const name = world ?? (await liveWorlds(client))[0]?.world;
      info = name ? await client.world(name).info() : undefined;
    }
    return info && new Watch(client.world(info.world), info, this.camera, () => this.invalidate());
  }

  private begin(watch: Watch | undefined): void {
    this.watch = watch;
    this.notice = watch ? "" : "Make a new world, or drop a scenario file here.";
    if (!watch) return;
    const { run } = this.place;
    if (run) this.report = runReport(watch.world.client, run);
    else this.place.world = watch.world.name;
    void watch.run();
    this.noteCamera();
  }

  private noteCamera(): void {
    this.invalidate();
    if (!this.watch) return;
    this.watch.aim();
    const { x, y, scale } = this.camera;
    this.place.pose = { x, y, scale };
    this.addressTimer ??= setTimeout(() => {
      this.addressTimer = undefined;
      history.replaceState(null, "", writePlace(this.place));
    }, ADDRESS_DELAY_MS);
  }

  private draw(now: number): void {
    const { watch } = this;
    this.showDetails();
    this.stage.draw(watch, now);
    this.minimap.draw(watch);
    this.bars.show(watch);
    this.showHeadings();
    if (watch?.feed.isMoving(now)) this.invalidate();
  }

  private showDetails(): void {
    const { watch, details } = this;
    const [id] = watch?.selection.size === 1 && !watch.ending && this.client ? watch.selection : [];
    if (!watch || id === undefined) details.show(this.report);
    else if (!(details.subject instanceof Inspector) || details.subject.id !== id)
      details.show(new Inspector(watch, id, () => this.invalidate()));
    this.stage.marks.route = details.subject instanceof Inspector ? details.subject.route : [];
  }

  private showHeadings(): void {
    const { watch, place, client } = this;
    const title = place.run ? `Run ${place.run}` : (place.world ?? "");
    setText(byId("title"), title);
    setText(byId("tab-title"), title ? `${title} · throng` : "throng");
    const notice = watch?.ending ?? this.notice;
    setText(byId("notice-text"), notice);
    byId("notice").hidden = notice === "";
    byId("notice-action").hidden = !watch?.info.run || watch.info.playback !== undefined;
    byId("creation").hidden = client?.welcome.grant?.role !== pb.Role.Admin;
  }
}
