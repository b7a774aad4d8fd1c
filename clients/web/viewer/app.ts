// Ties the parts of the page together: what is shown, and when it is drawn.
import { type Client, pb } from "throng";

import { type Address, readAddress, writeAddress } from "./address.js";
import { Camera } from "./camera.js";
import { type Card, Details } from "./details.js";
import { byId, describeError, setText } from "./dom.js";
import { Inspector } from "./inspector.js";
import { Minimap } from "./minimap.js";
import { RenderLoop } from "./render-loop.js";
import { runReport, sweepReport } from "./reports.js";
import { Session } from "./session.js";
import { liveWorlds, Sidebar } from "./sidebar.js";
import { type Marks, Stage } from "./stage.js";
import { StatusBars } from "./status-bars.js";
import { Tools } from "./tools.js";

/** Browsers refuse to rewrite the address many times a second. */
const ADDRESS_DELAY_MS = 300;

export class App {
  client: Client | undefined;
  session: Session | undefined;
  address: Address = readAddress(location.hash);
  readonly camera = new Camera();
  readonly tools: Tools = new Tools(this);

  private readonly renderLoop = new RenderLoop((now) => this.draw(now));
  private readonly stage = new Stage(this.camera, () => this.invalidate());
  private readonly minimap = new Minimap(this.camera);
  private readonly bars = new StatusBars(this.camera, this.tools);
  private readonly details = new Details();
  private readonly sidebar = new Sidebar(this);
  /** The card at the side while no single agent is selected. */
  private report: Card | undefined;
  private notice = "";
  private addressTimer: ReturnType<typeof setTimeout> | undefined;
  /** Counts calls of `open`, so that a slow answer to an earlier call is dropped. */
  private openCount = 0;

  constructor() {
    const stage = byId("stage");
    const resize = (): void => {
      this.camera.width = stage.clientWidth || 1;
      this.camera.height = stage.clientHeight || 1;
      this.onCameraMoved();
    };
    resize();
    new ResizeObserver(resize).observe(stage);
    this.camera.onMove = () => this.onCameraMoved();
    window.onhashchange = ({ newURL }) => void this.open(readAddress(new URL(newURL).hash));
    byId("details-close").onclick = () => this.dismiss();
    byId("notice-action").onclick = () => this.go({ run: this.session?.info.run });
  }

  /** While there is no connection, the last picture stays. */
  setClient(client: Client | undefined): void {
    this.client = client;
    this.report = undefined;
    this.details.show(undefined);
    if (client) void this.open(this.address);
    else this.session?.close();
  }

  go(address: Address): void {
    history.pushState(null, "", writeAddress(address));
    void this.open(address);
    byId("stage").focus();
  }

  showSweep(sweep: number): void {
    this.session?.select([]);
    if (this.client) this.report = sweepReport(this.client, sweep, (run) => this.go({ run }));
    this.invalidate();
  }

  dismiss(): void {
    if (!this.session?.selection.size) this.report = undefined;
    this.session?.select([]);
    this.mark({ target: undefined });
    this.tools.choose("move");
  }

  mark(marks: Marks): void {
    Object.assign(this.stage.marks, marks);
    this.invalidate();
  }

  /** Asks for a redraw. Nothing is drawn unless something has changed. */
  invalidate(): void {
    this.renderLoop.request();
  }

  private async open(address: Address): Promise<void> {
    const call = ++this.openCount;
    this.session?.close();
    this.session = this.report = undefined;
    this.address = address;
    this.notice = "Loading…";
    this.bars.show(undefined);
    this.dismiss();
    if (!this.client) return;
    try {
      const session = await this.find(this.client, address);
      const firstView = session && !address.pose ? await session.firstView() : undefined;
      if (call !== this.openCount) return session?.close();
      if (firstView) this.camera.fit(firstView);
      else this.camera.set(address.pose ?? {});
      this.begin(session);
    } catch (error) {
      if (call === this.openCount) this.notice = `${describeError(error)}.`;
    }
    void this.sidebar.refresh();
    this.invalidate();
  }

  private async find(client: Client, { world, run }: Address): Promise<Session | undefined> {
    let info: pb.WorldInfo | undefined;
    if (run) {
      info = await client.request("playRun", { run, transient: true, paused: true });
    } else {
      const name = world ?? (await liveWorlds(client))[0]?.world;
      info = name ? await client.world(name).info() : undefined;
    }
    if (!info) return undefined;
    return new Session(client.world(info.world), info, this.camera, () => this.invalidate());
  }

  private begin(session: Session | undefined): void {
    this.session = session;
    this.notice = session ? "" : "Make a new world, or drop a scenario file here.";
    if (!session) return;
    const { run } = this.address;
    if (run) this.report = runReport(session.world.client, run);
    else this.address.world = session.world.name;
    void session.run();
    this.onCameraMoved();
  }

  private onCameraMoved(): void {
    this.invalidate();
    if (!this.session) return;
    this.session.updateViews();
    const { x, y, scale } = this.camera;
    this.address.pose = { x, y, scale };
    this.addressTimer ??= setTimeout(() => {
      this.addressTimer = undefined;
      history.replaceState(null, "", writeAddress(this.address));
    }, ADDRESS_DELAY_MS);
  }

  private draw(now: number): void {
    const { session } = this;
    this.showDetails();
    this.stage.draw(session, now);
    this.minimap.draw(session);
    this.bars.show(session);
    this.showHeadings();
    if (session?.feed.isMoving(now)) this.invalidate();
  }

  private showDetails(): void {
    const { session, details } = this;
    const [id] =
      session?.selection.size === 1 && !session.endReason && this.client ? session.selection : [];
    if (!session || id === undefined) details.show(this.report);
    else if (!(details.card instanceof Inspector) || details.card.id !== id)
      details.show(new Inspector(session, id, () => this.invalidate()));
    this.stage.marks.route = details.card instanceof Inspector ? details.card.route : [];
  }

  private showHeadings(): void {
    const { session, address, client } = this;
    const title = address.run ? `Run ${address.run}` : (address.world ?? "");
    setText(byId("title"), title);
    setText(byId("tab-title"), title ? `${title} · throng` : "throng");
    const notice = session?.endReason ?? this.notice;
    setText(byId("notice-text"), notice);
    byId("notice").hidden = notice === "";
    byId("notice-action").hidden = !session?.info.run || session.info.playback !== undefined;
    byId("creation").hidden = client?.welcome.grant?.role !== pb.Role.Admin;
  }
}
