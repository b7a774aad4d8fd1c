// The card at the side, which tells of one thing at a time.
import { byId, describeError, make, setText, sleep } from "./dom.js";

export interface Subject {
  /** Equal for cards about the same thing. */
  readonly key: string;
  readonly title: string;
  readonly parts: readonly HTMLElement[];
  readonly refreshMs: number;
  refresh(): Promise<void>;
}

export class Details {
  subject: Subject | undefined;

  show(subject: Subject | undefined): void {
    if (subject?.key === this.subject?.key) return;
    this.subject = subject;
    byId("details").hidden = !subject;
    if (!subject) return;
    const failure = make("p", { className: "error" });
    setText(byId("details-title"), subject.title);
    byId("details-body").replaceChildren(...subject.parts, failure);
    void this.keepFresh(subject, failure);
  }

  private async keepFresh(subject: Subject, failure: HTMLElement): Promise<void> {
    while (this.subject === subject) {
      if (!document.hidden) setText(failure, await subject.refresh().then(() => "", describeError));
      await sleep(subject.refreshMs);
    }
  }
}
