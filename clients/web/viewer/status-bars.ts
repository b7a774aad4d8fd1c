// The figures at the top of the page, and the time controls at the bottom.
import { pb } from "throng";

import type { Camera } from "./camera.js";
import { byId, setBadge, setText } from "./dom.js";
import { clock, count, worldState } from "./format.js";
import { contains } from "./geometry.js";
import type { Session } from "./session.js";
import type { Tools } from "./tools.js";

const ICONS = { Pause: "M7 4v12M13 4v12", Play: "M6 4v12l10-6z" };
const UNKNOWN = "–";

export class StatusBars {
  private readonly scrubber = byId<HTMLInputElement>("scrubber");
  private readonly speed = byId<HTMLSelectElement>("speed");
  private isSeeking = false;

  constructor(
    private readonly camera: Camera,
    private readonly tools: Tools,
  ) {
    byId("play").onclick = () => tools.act((session) => session.togglePause());
    byId("step").onclick = () => tools.act((session) => session.step(1));
    this.speed.onchange = () =>
      tools.act((session) => session.control({ speed: Number(this.speed.value) }));
    this.scrubber.oninput = () => tools.act((session) => this.seek(session));
  }

  show(session: Session | undefined): void {
    setBadge(byId("state"), session ? worldState(session.info) : "");
    byId("figures").style.visibility = session ? "" : "hidden";
    byId("dock").hidden = !session || session.endReason !== undefined;
    if (!session) return;
    this.showFigures(session);
    this.showControls(session);
    this.tools.show(session);
  }

  private showFigures({ info, survey, visible }: Session): void {
    const screen = this.camera.box;
    const shown = visible.all.filter((a) => contains(screen, a));
    byId("figures").classList.toggle("stored", info.playback !== undefined);
    setText(byId("steered"), count(info.steered));
    setText(byId("proxied"), count(Math.max(info.present - info.steered, 0)));
    setText(byId("shown"), count(shown.length));
    setText(byId("views"), survey ? count(survey.views.length) : UNKNOWN);
    setText(byId("step-time"), survey ? `${(1000 * survey.stepSeconds).toFixed(2)} ms` : UNKNOWN);
  }

  private showControls({ info, frame, isRunning, world }: Session): void {
    const { playback } = info;
    const role = world.client.welcome.grant?.role;
    const isViewer = role === pb.Role.Viewer;
    const controlsTime = playback !== undefined || (!isViewer && role !== pb.Role.Player);
    const action = isRunning ? "Pause" : "Play";
    byId("tools").hidden = playback !== undefined || isViewer;
    byId("step").hidden = !controlsTime;
    byId("play").hidden = !controlsTime || (info.mode === pb.Mode.Lockstep && !playback);
    byId("play").setAttribute("aria-label", action);
    byId("play-icon").setAttribute("d", ICONS[action]);
    setText(byId("clock"), `${clock(frame * info.frameSeconds)} · frame ${count(frame)}`);

    this.scrubber.hidden = this.speed.hidden = !playback;
    if (!playback) return;
    this.scrubber.max = String(playback.lastFrame);
    if (!this.isSeeking) this.scrubber.value = String(frame);
    if (document.activeElement !== this.speed) this.speed.value = String(playback.speed);
  }

  /** Sends one seek at a time, each to the slider's latest position. */
  private async seek(session: Session): Promise<void> {
    if (this.isSeeking) return;
    this.isSeeking = true;
    try {
      for (let frame = NaN; frame !== this.scrubber.valueAsNumber; ) {
        frame = this.scrubber.valueAsNumber;
        await session.control({ pause: true, seek: true, frame });
      }
    } finally {
      this.isSeeking = false;
    }
  }
}
