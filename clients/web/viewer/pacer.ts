// Draws when asked, at most once a screen refresh, and leaves a slow machine time for the rest.

/** Past this, drawing without a break would starve the connection and the controls. */
const SLOW_MS = 40;
const LONGEST_REST_MS = 1000;

export class Pacer {
  private isAsked = false;
  private isBusy = false;

  constructor(private readonly draw: (now: number) => void) {}

  ask(): void {
    this.isAsked = true;
    if (this.isBusy) return;
    this.isBusy = true;
    requestAnimationFrame(() => this.tick());
  }

  /** A picture's cost shows only at the next refresh, as most of it comes after `draw` returns. */
  private tick(lastStart?: number): void {
    const now = performance.now();
    const cost = now - (lastStart ?? now);
    if (cost > SLOW_MS) {
      const resume = (): number => requestAnimationFrame(() => this.tick());
      setTimeout(resume, Math.min(cost, LONGEST_REST_MS));
    } else if (this.isAsked) {
      this.isAsked = false;
      requestAnimationFrame(() => this.tick(now));
      this.draw(now);
    } else {
      this.isBusy = false;
    }
  }
}
