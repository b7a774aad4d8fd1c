// A copy of the agents in a view, kept up to date by the daemon's frames.
import { type AgentState, type DecodedFrame, FrameDecoder } from "./decoder.js";
import { Interpolator } from "./interpolator.js";
import type * as pb from "./messages.js";
import type { Init } from "./wire.js";

/** Across more of the world's time than this, a straight line would cut through walls. */
const MAX_INTERPOLATED_SECONDS = 2;
const NO_AGENTS: DecodedFrame = { agents: [], entered: [], left: [] };

export type ViewFrame = Omit<pb.Frame, "agents"> & DecodedFrame;

export interface SubscriptionHandlers {
  /** Called for every frame, from the first. */
  onFrame?: ((frame: ViewFrame) => void) | undefined;
}

/** What a subscription needs of its client. */
interface SubscriptionOwner {
  request(name: "moveView", body: Init<pb.MoveView>): Promise<pb.Applied>;
  request(name: "unsubscribe", body: Init<pb.Unsubscribe>): Promise<unknown>;
  forget(subscription: Subscription): void;
}

export class Subscription {
  readonly id: number;
  readonly world: string;
  /** The latest frame. */
  frame!: ViewFrame;
  /** False once the subscription is closed, or its world or connection has ended. */
  isOpen = true;

  private readonly decoder = new FrameDecoder();
  private readonly interpolator: Interpolator;
  private readonly frameSeconds: number;
  private lastNumber = NaN;

  /** @internal */
  constructor(
    private readonly client: SubscriptionOwner,
    request: Init<pb.Subscribe>,
    reply: pb.Subscribed,
    private readonly handlers: SubscriptionHandlers,
    private readonly first: { resolve(ready: Subscription): void; reject(reason: Error): void },
  ) {
    this.id = reply.subscription;
    this.world = request.world ?? "";
    this.frameSeconds = reply.world?.frameSeconds ?? 0;
    this.interpolator = new Interpolator(
      1000 * this.frameSeconds * Math.max(request.interval ?? 1, 1),
    );
  }

  /** The agents as they should be drawn now, a little behind the latest frame. */
  sample(now = performance.now()): readonly AgentState[] {
    return this.interpolator.sample(now);
  }

  /** Whether `sample` will change before the next frame comes. */
  isMoving(now = performance.now()): boolean {
    return this.interpolator.isMoving(now);
  }

  /** Moves the view, from the next frame on. */
  move(view: Init<pb.Box>): Promise<pb.Applied> {
    return this.client.request("moveView", { world: this.world, subscription: this.id, view });
  }

  async close(): Promise<void> {
    if (!this.isOpen) return;
    this.end(new Error("the subscription is closed"));
    await this.client.request("unsubscribe", { world: this.world, subscription: this.id });
  }

  /** @internal */
  receive(frame: pb.Frame): void {
    const decoded = frame.agents.length > 0 ? this.decoder.decode(frame.agents) : NO_AGENTS;
    const seconds = Math.abs(frame.number - this.lastNumber) * this.frameSeconds;
    this.interpolator.push(decoded.agents, performance.now(), seconds > MAX_INTERPOLATED_SECONDS);
    this.lastNumber = frame.number;
    this.frame = { ...frame, ...decoded };
    this.first.resolve(this);
    this.handlers.onFrame?.(this.frame);
  }

  /** @internal */
  end(reason: Error): void {
    this.isOpen = false;
    this.client.forget(this);
    this.first.reject(reason);
  }
}
