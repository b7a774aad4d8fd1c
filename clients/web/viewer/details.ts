// The panel at the side, which shows one card at a time and keeps it up to date.
import { byId, describeError, make, setText, sleep } from "./dom.js";

export interface Card {
  /** Equal for cards about the same thing. */
  readonly key: string;
  readonly title: string;
  readonly parts: readonly HTMLElement[];
  readonly refreshMs: number;
  refresh(): Promise<void>;
}

export class Details {
  card: Card | undefined;

  show(card: Card | undefined): void {
    if (card?.key === this.card?.key) return;
    this.card = card;
    byId("details").hidden = !card;
    if (!card) return;
    const failure = make("p", { className: "error" });
    setText(byId("details-title"), card.title);
    byId("details-body").replaceChildren(...card.parts, failure);
    void this.keepFresh(card, failure);
  }

  private async keepFresh(card: Card, failure: HTMLElement): Promise<void> {
    while (this.card === card) {
      if (!document.hidden) setText(failure, await card.refresh().then(() => "", describeError));
      await sleep(card.refreshMs);
    }
  }
}
