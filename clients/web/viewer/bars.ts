// The figures at the top of the page, and the controls of time at the bottom.
import { pb } from "throng";

import type { App } from "./app.js";
import { byId, report, setBadge, setText } from "./dom.js";
import { contains } from "./geometry.js";
import type { Watch } from "./watch.js";
import { clock, count, worldState } from "./words.js";

const ICONS = { Pause: "M7 4v12M13 4v12", Play: "M6 4v12l10-6z" };
const UNKNOWN = "–";

export class Bars {
  private readonly scrubber = byId<HTMLInputElement>("scrubber");
  private readonly speed = byId<HTMLSelectElement>("speed");
  private isSeeking = false;

  constructor(private readonly app: App) {
    byId("play").onclick = () => app.tools.act((watch) => watch.togglePause());
    byId("step").onclick = () => app.tools.act((watch) => watch.step(1));
    this.speed.onchange = () =>
      app.tools.act((watch) => watch.control({ speed: Number(this.speed.value) }));
    this.scrubber.oninput = () => void this.seek().catch(report);
  }

  show(watch: Watch | undefined): void {
    setBadge(byId("state"), watch ? worldState(watch.info) : "");
    byId("figures").style.visibility = watch ? "" : "hidden";
    byId("dock").hidden = !watch || watch.ending !== undefined;
    if (!watch) return;
    this.showFigures(watch);
    this.showControls(watch);
    this.app.tools.show(watch);
  }

  private showFigures({ info, survey, sighting }: Watch): void {
    const screen = this.app.camera.box;
    const shown = [...sighting.steered, ...sighting.proxied].filter((a) => contains(screen, a));
    byId("figures").classList.toggle("stored", info.playback !== undefined);
    setText(byId("steered"), count(info.steered));
    setText(byId("proxied"), count(Math.max(info.present - info.steered, 0)));
    setText(byId("shown"), count(shown.length));
    setText(byId("views"), survey ? count(survey.views.length) : UNKNOWN);
    setText(byId("step-time"), survey ? `${(1000 * survey.stepSeconds).toFixed(2)} ms` : UNKNOWN);
  }

  private showControls({ info, frame, isRunning, world }: Watch): void {
    const { playback } = info;
    const role = world.client.welcome.grant?.role;
    const onlyLooks = role === pb.Role.Viewer;
    const holdsTime = playback !== undefined || (!onlyLooks && role !== pb.Role.Player);
    const action = isRunning ? "Pause" : "Play";
    byId("tools").hidden = playback !== undefined || onlyLooks;
    byId("step").hidden = !holdsTime;
    byId("play").hidden = !holdsTime || (info.mode === pb.Mode.Lockstep && !playback);
    byId("play").setAttribute("aria-label", action);
    byId("play-icon").setAttribute("d", ICONS[action]);
    setText(byId("clock"), `${clock(frame * info.frameSeconds)} · frame ${count(frame)}`);

    this.scrubber.hidden = this.speed.hidden = !playback;
    if (!playback) return;
    this.scrubber.max = String(playback.lastFrame);
    if (!this.isSeeking) this.scrubber.value = String(frame);
    if (document.activeElement !== this.speed) this.speed.value = String(playback.speed);
  }

  /** One seek at a time, always to where the thumb is by then. */
  private async seek(): Promise<void> {
    const { watch } = this.app;
    if (this.isSeeking || !watch) return;
    this.isSeeking = true;
    try {
      for (let frame = NaN; frame !== this.scrubber.valueAsNumber; ) {
        frame = this.scrubber.valueAsNumber;
        await watch.control({ pause: true, seek: true, frame });
      }
    } finally {
      this.isSeeking = false;
    }
  }
}
