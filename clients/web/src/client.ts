// A connection to a daemon, and handles on its worlds. The two refer to each other in the API.
import * as pb from "./messages.js";
import { Subscription, type SubscriptionHandlers } from "./subscription.js";
import type { Connector, Transport } from "./transport.js";
import { decode, encode, type Init } from "./wire.js";

const PROTOCOL_VERSION = 1;
const PATIENCE_SECONDS = 30;
const CHECKS_IN_PATIENCE = 3;

/** The daemon refused a request, or the connection, for the reason in `message`. */
export class ThrongError extends Error {
  override readonly name = "ThrongError";

  constructor(
    readonly code: pb.ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** The connection could not be made, or has ended. */
export class ConnectionError extends Error {
  override readonly name = "ConnectionError";
}

export interface ConnectOptions {
  token?: string;
  /** For the daemon's log. */
  name?: string;
  /** A daemon that is silent for this long, though pinged, counts as lost. 30 by default. */
  patienceSeconds?: number;
  /** Called for the batch runs and replays that this connection started. */
  onProgress?: (progress: pb.Progress) => void;
  /** Called for the worlds that this connection created or subscribed to. */
  onWorldEnded?: (ended: pb.WorldEnded) => void;
}

export type RequestName = keyof pb.Replies;
export type RequestBody<Name extends RequestName> = Init<NonNullable<pb.Request[Name]>>;

interface Pending {
  resolve(body: unknown): void;
  reject(error: Error): void;
}

export class Client {
  /** The daemon's version and limits, and what this connection may do. */
  welcome!: pb.Welcome;
  /** Resolves, with the reason, when the connection ends. */
  readonly closed: Promise<Error>;

  private readonly transport: Transport;
  private readonly pending = new Map<number, Pending>();
  private readonly subscriptions = new Map<number, Subscription>();
  private readonly watchdog: ReturnType<typeof setInterval>;
  private resolveClosed!: (reason: Error) => void;
  private failure: Error | undefined;
  private silentChecks = 0;
  private lastId = 0;

  private constructor(
    connector: Connector,
    private readonly options: ConnectOptions,
  ) {
    this.closed = new Promise((resolve) => (this.resolveClosed = resolve));
    this.transport = connector({
      receive: (message) => this.receive(message),
      lost: (reason) => this.end(new ConnectionError(reason)),
    });
    const patienceMs = 1000 * (options.patienceSeconds ?? PATIENCE_SECONDS);
    this.watchdog = setInterval(() => this.checkSilence(), patienceMs / CHECKS_IN_PATIENCE);
  }

  /** @internal */
  static async open(connector: Connector, options: ConnectOptions): Promise<Client> {
    const client = new Client(connector, options);
    const { token, name = "throng for TypeScript" } = options;
    try {
      const hello = { protocol: PROTOCOL_VERSION, client: name, token };
      client.welcome = await client.request("hello", hello);
    } catch (error) {
      client.close();
      throw error;
    }
    return client;
  }

  /** Any request of the protocol, by its name in camel case. Requests may overlap. */
  request<Name extends RequestName>(
    name: Name,
    body?: RequestBody<Name>,
  ): Promise<pb.Replies[Name]> {
    return new Promise((resolve, reject) => this.send(name, body ?? {}, { resolve, reject }));
  }

  /** A handle on a hosted world. Nothing is sent. */
  world(name: string): World {
    return new World(this, name);
  }

  async createWorld(request: Init<pb.CreateWorld>): Promise<World> {
    return this.world((await this.request("createWorld", request)).world);
  }

  /** Resolves once the first frame has come. */
  subscribe(request: Init<pb.Subscribe>, handlers: SubscriptionHandlers): Promise<Subscription> {
    return new Promise((resolve, reject) => {
      // Not in a `then`: the keyframe may be handled before any promise's callback runs.
      const register = (reply: pb.Subscribed): void => {
        const subscription = new Subscription(this, request, reply, handlers, { resolve, reject });
        this.subscriptions.set(subscription.id, subscription);
      };
      this.send("subscribe", request, { resolve: register, reject });
    });
  }

  /** Requests that are still unanswered fail, and transient worlds close. */
  close(): void {
    this.end(new ConnectionError("the connection is closed"));
  }

  /** @internal */
  forget(subscription: Subscription): void {
    this.subscriptions.delete(subscription.id);
  }

  private send(name: RequestName, body: unknown, pending: Pending): void {
    if (this.failure) throw this.failure;
    this.lastId = (this.lastId % 0xffffffff) + 1;
    this.transport.send(encode("Request", { id: this.lastId, [name]: body }));
    this.pending.set(this.lastId, pending);
  }

  private receive(data: Uint8Array): void {
    if (this.failure) return;
    this.silentChecks = 0;
    let message: pb.ServerMessage;
    try {
      message = decode("ServerMessage", data);
    } catch (error) {
      return this.end(new ConnectionError(`the other end is not throngd (${String(error)})`));
    }
    const { reply, frame, progress, worldEnded } = message;
    if (reply) this.settle(reply);
    if (frame) this.subscriptions.get(frame.subscription)?.receive(frame);
    if (progress) this.options.onProgress?.(progress);
    if (worldEnded) this.endWorld(worldEnded);
  }

  private settle({ id, error, ...bodies }: pb.Reply): void {
    const pending = this.pending.get(id);
    this.pending.delete(id);
    if (!error) pending?.resolve(Object.values(bodies)[0]);
    else if (id === 0) this.end(new ThrongError(error.code, error.message));
    else pending?.reject(new ThrongError(error.code, error.message));
  }

  private endWorld(ended: pb.WorldEnded): void {
    for (const subscription of this.subscriptions.values())
      if (subscription.world === ended.world?.world)
        subscription.end(new ThrongError(pb.ErrorCode.State, "the world has ended"));
    this.options.onWorldEnded?.(ended);
  }

  /** Counts checks and not time, so that a page that slept does not blame the daemon. */
  private checkSilence(): void {
    if (++this.silentChecks > CHECKS_IN_PATIENCE)
      this.end(new ConnectionError("the daemon has stopped answering"));
    else this.request("ping").catch(() => undefined);
  }

  private end(reason: Error): void {
    if (this.failure) return;
    this.failure = reason;
    clearInterval(this.watchdog);
    this.transport.close();
    for (const pending of this.pending.values()) pending.reject(reason);
    this.pending.clear();
    for (const subscription of this.subscriptions.values()) subscription.end(reason);
    this.resolveClosed(reason);
  }
}

export type SubscribeOptions = Omit<Init<pb.Subscribe>, "world"> & SubscriptionHandlers;

/** The usual requests to one hosted world. Client.request reaches the rest. */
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

  /** Steps a paused or lockstep world. Resolves once the subscriptions have the frames. */
  step(frames = 1): Promise<pb.WorldInfo> {
    return this.client.request("stepWorld", { world: this.name, frames });
  }

  /** Resolves once the world's run is in the archive. */
  close(): Promise<pb.WorldInfo> {
    return this.client.request("closeWorld", { world: this.name });
  }

  /** Applies a command between two frames, all or nothing. */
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

  /** Resolves once the first frame has come. */
  subscribe({ onFrame, ...request }: SubscribeOptions = {}): Promise<Subscription> {
    return this.client.subscribe({ ...request, world: this.name }, { onFrame });
  }

  /** Reads every obstacle, however many pages that takes. */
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
