// Where agents have just been.
import type { AgentState } from "throng";

import type { Point } from "./geometry.js";

const TRAIL_POINTS = 9;
const SECONDS_APART = 0.3;
const MAX_AGENTS = 5000;

export class Trails {
  private byId = new Map<number, Point[]>();
  private recordedAt = -Infinity;

  /** An agent's recent positions, the latest first. */
  of(id: number): readonly Point[] {
    return this.byId.get(id) ?? [];
  }

  /** @param seconds of the world's time; a jump in it wipes the trails */
  record(latest: () => readonly AgentState[], seconds: number): void {
    const passed = Math.abs(seconds - this.recordedAt);
    if (passed < SECONDS_APART) return;
    if (passed > SECONDS_APART * TRAIL_POINTS) this.byId.clear();
    this.recordedAt = seconds;
    const agents = latest();
    const trail = (agent: AgentState): Point[] =>
      [agent, ...this.of(agent.id)].slice(0, TRAIL_POINTS);
    this.byId = new Map(agents.length > MAX_AGENTS ? [] : agents.map((a) => [a.id, trail(a)]));
  }
}
