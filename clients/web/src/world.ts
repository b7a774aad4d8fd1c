// The usual requests to one hosted world. Client.request reaches the rest.
import type { Client } from "./client.js";
import type * as pb from "./messages.js";
import type { Subscription, SubscriptionHandlers } from "./subscription.js";
import type { Init } from "./wire.js";

export type SubscribeOptions = Omit<Init<pb.Subscribe>, "world"> & SubscriptionHandlers;

export class World {
  /** @internal */
  constructor(
    readonly client: Client,
    readonly name: string,
  ) {}

  info(): Promise<pb.WorldInfo> {
    return this.client.request("getWorld", { world: this.name });
  }

  pause(): Promise<pb.WorldInfo> {
    return this.client.request("pauseWorld", { world: this.name });
  }

  resume(): Promise<pb.WorldInfo> {
    return this.client.request("resumeWorld", { world: this.name });
  }

  /** Of a paused or lockstep world. This connection's subscriptions have the frames by then. */
  step(frames = 1): Promise<pb.WorldInfo> {
    return this.client.request("stepWorld", { world: this.name, frames });
  }

  /** Resolves once its run is in the archive. */
  close(): Promise<pb.WorldInfo> {
    return this.client.request("closeWorld", { world: this.name });
  }

  /** Between two frames, all or nothing. */
  apply(command: Init<pb.Command>): Promise<pb.Applied> {
    return this.client.request("apply", { world: this.name, command });
  }

  /** Resolves to the new agents' ids. */
  async spawn(agents: Init<pb.AgentDef[]>): Promise<number[]> {
    const { firstId } = await this.apply({ spawn: { agents } });
    return agents.map((_, i) => firstId + i);
  }

  order(...orders: Init<pb.Order>[]): Promise<pb.Applied> {
    return this.apply({ order: { orders } });
  }

  /** Resolves once the first frame is there. */
  subscribe({ onFrame, ...request }: SubscribeOptions = {}): Promise<Subscription> {
    return this.client.subscribe({ ...request, world: this.name }, { onFrame });
  }

  /** All of them, however many pages that takes. */
  async obstacles(): Promise<pb.Obstacle[]> {
    let obstacles: pb.Obstacle[] = [];
    let first = 0;
    do {
      const page = await this.client.request("readObstacles", { world: this.name, first });
      obstacles = obstacles.concat(page.obstacles);
      first = page.next;
    } while (first !== 0);
    return obstacles;
  }
}
