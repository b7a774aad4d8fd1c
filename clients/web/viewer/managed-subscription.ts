// Keeps one subscription matching the latest options asked for, one request at a time.
import type { SubscribeOptions, Subscription, ViewFrame, World } from "throng";

import { sleep } from "./dom.js";

/** Each move of a view is a command in the run's log, so a pan sends only a few. */
const PAUSE_MS = 80;

function same(a: unknown, b: unknown): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

export class ManagedSubscription {
  subscription: Subscription | undefined;
  private wanted: SubscribeOptions | undefined;
  private granted: SubscribeOptions | undefined;
  private isRunning = false;
  private isStale = false;
  private isBusy = false;

  constructor(
    private readonly world: World,
    private readonly onFrame: (frame: ViewFrame) => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** A moved view shows only in the next frame, so a world at rest is subscribed anew. */
  want(options: SubscribeOptions | undefined, isRunning: boolean): void {
    this.wanted = options;
    this.isRunning = isRunning;
    void this.catchUp();
  }

  /** Gets the present frame again. */
  refresh(): void {
    this.isStale = true;
    void this.catchUp();
  }

  private async catchUp(): Promise<void> {
    if (this.isBusy) return;
    this.isBusy = true;
    while (this.isStale || !same(this.wanted, this.granted)) {
      await this.change().catch(this.onError);
      await sleep(PAUSE_MS);
    }
    this.isBusy = false;
  }

  private async change(): Promise<void> {
    const { wanted, granted, subscription, isStale } = this;
    this.granted = wanted;
    this.isStale = false;
    const onlyMoves = !isStale && same({ ...wanted, view: 0 }, { ...granted, view: 0 });
    if (subscription?.isOpen && wanted?.view && onlyMoves && this.isRunning) {
      await subscription.move(wanted.view);
      return;
    }
    this.subscription =
      wanted && (await this.world.subscribe({ ...wanted, onFrame: this.receive }));
    if (this.subscription) this.onFrame(this.subscription.frame);
    await subscription?.close();
  }

  private readonly receive = (frame: ViewFrame): void => {
    if (frame.subscription === this.subscription?.id) this.onFrame(frame);
  };
}
