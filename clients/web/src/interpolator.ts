// Smooth motion between frames that arrive at an uneven pace.
import type { AgentState } from "./decoder.js";

/** A move outlasts the usual wait for a frame, so that a late frame does not show as a halt. */
const SLACK = 1.5;
const LONGEST_WAIT_MS = 500;
/** The weight of the latest wait in their running mean. */
const SMOOTHING = 0.2;
const TURN = 2 * Math.PI;

function between(from: AgentState, to: AgentState, share: number): AgentState {
  const turn = to.heading - from.heading;
  return {
    id: to.id,
    x: from.x + share * (to.x - from.x),
    y: from.y + share * (to.y - from.y),
    radius: to.radius,
    heading: from.heading + share * (turn - TURN * Math.round(turn / TURN)),
  };
}

/** Moves each agent from where it is shown to its latest position, and never beyond. */
export class Interpolator {
  private from = new Map<number, AgentState>();
  private to: readonly AgentState[] = [];
  private started = -Infinity;

  /** @param waitMs the time that is expected between frames */
  constructor(private waitMs: number) {}

  /** With `jump`, the agents are shown at their new positions at once. */
  push(agents: readonly AgentState[], now: number, jump = false): void {
    this.from = new Map(jump ? [] : this.sample(now).map((agent) => [agent.id, agent]));
    const waited = now - this.started;
    if (waited < LONGEST_WAIT_MS) this.waitMs += SMOOTHING * (waited - this.waitMs);
    this.to = agents;
    this.started = now;
  }

  isMoving(now: number): boolean {
    return now - this.started < SLACK * this.waitMs;
  }

  sample(now: number): readonly AgentState[] {
    if (!this.isMoving(now)) return this.to;
    const share = Math.max(now - this.started, 0) / (SLACK * this.waitMs);
    return this.to.map((agent) => between(this.from.get(agent.id) ?? agent, agent, share));
  }
}
