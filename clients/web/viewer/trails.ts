// Where agents have just been.
import type { AgentState } from "throng";

import type { Point } from "./geometry.js";

const TRAIL_POINTS = 9;
const SECONDS_APART = 0.3;
const MOST_AGENTS = 5000;

export class Trails {
  private byId = new Map<number, Point[]>();
  private noted = -Infinity;

  /** The latest first. */
  of(id: number): readonly Point[] {
    return this.byId.get(id) ?? [];
  }

  /** @param seconds of the world's time; a jump in it wipes the trails */
  note(latest: () => readonly AgentState[], seconds: number): void {
    const passed = Math.abs(seconds - this.noted);
    if (passed < SECONDS_APART) return;
    if (passed > SECONDS_APART * TRAIL_POINTS) this.byId.clear();
    this.noted = seconds;
    const agents = latest();
    const trail = (agent: AgentState): Point[] =>
      [agent, ...this.of(agent.id)].slice(0, TRAIL_POINTS);
    this.byId = new Map(agents.length > MOST_AGENTS ? [] : agents.map((a) => [a.id, trail(a)]));
  }
}
