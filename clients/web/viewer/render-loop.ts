// Draws on request, at most once a screen refresh. A slow machine gets a pause after each picture.

/** Past this, drawing without a break would starve the connection and the controls. */
const SLOW_MS = 40;
const MAX_PAUSE_MS = 1000;

export class RenderLoop {
  private isRequested = false;
  private isBusy = false;

  constructor(private readonly draw: (now: number) => void) {}

  request(): void {
    this.isRequested = true;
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
      setTimeout(resume, Math.min(cost, MAX_PAUSE_MS));
    } else if (this.isRequested) {
      this.isRequested = false;
      requestAnimationFrame(() => this.tick(now));
      this.draw(now);
    } else {
      this.isBusy = false;
    }
  }
}
