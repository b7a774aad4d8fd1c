// Drives the viewer in Chromium, which is $CHROMIUM or else the one on the path.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

import { chromium } from "playwright-core";

import { eventually, PATIENCE_MS } from "./harness.js";

export function launch() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find(existsSync),
    args: ["--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic"],
  });
}

export class Viewer {
  /** Uncaught errors, and requests that went anywhere but to the daemon. */
  faults = [];

  static async open(browser, url, options = {}) {
    const viewer = new Viewer();
    const page = await browser.newPage({ viewport: { width: 900, height: 560 }, ...options });
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => viewer.faults.push(error));
    page.on("request", (request) => {
      const { origin, protocol } = new URL(request.url());
      if (protocol !== "data:" && origin !== new URL(url).origin) viewer.faults.push(request.url());
    });
    await page.goto(url);
    return Object.assign(viewer, { page });
  }

  /** Follows a link, such as { world: "w", x: 0, y: 0, scale: 10 }, and waits until it is drawn. */
  async visit(place) {
    await this.page.evaluate(
      async (hash) => {
        const changed = new Promise((resolve) => addEventListener("hashchange", resolve));
        location.hash = hash;
        await changed;
      },
      String(new URLSearchParams(place)),
    );
    await this.page.waitForSelector("#dock");
    this.pose = place;
  }

  reads(selector, expected) {
    return eventually(async () => {
      const text = await this.page.textContent(selector);
      (expected instanceof RegExp ? assert.match : assert.equal)(text, expected);
    });
  }

  /** The camera, as the address has it. */
  camera() {
    const fields = new URLSearchParams(new URL(this.page.url()).hash.slice(1));
    return Object.fromEntries(["x", "y", "scale"].map((key) => [key, Number(fields.get(key))]));
  }

  /** Where a point of the world is on the page, while the camera is where `visit` put it. */
  async pixel([x, y]) {
    const { pose } = this;
    const stage = await this.page.locator("#stage").boundingBox();
    return [
      stage.x + stage.width / 2 + (x - pose.x) * pose.scale,
      stage.y + stage.height / 2 - (y - pose.y) * pose.scale,
    ];
  }

  async click(point) {
    await this.page.mouse.click(...(await this.pixel(point)));
  }

  async drag(from, to) {
    const [start, end] = [await this.pixel(from), await this.pixel(to)];
    await this.page.mouse.move(...start);
    await this.page.mouse.down();
    await this.page.mouse.move(...end, { steps: 2 });
    await this.page.mouse.up();
  }

  /** The brightest channel, from 0 to 255, of what a person sees at each point. */
  async brightness(...points) {
    const pixels = await Promise.all(points.map((point) => this.pixel(point)));
    const png = (await this.page.screenshot({ caret: "initial" })).toString("base64");
    return this.page.evaluate(
      async ([png, pixels]) => {
        const image = Object.assign(new Image(), { src: `data:image/png;base64,${png}` });
        await image.decode();
        const canvas = new OffscreenCanvas(image.width, image.height);
        const context = canvas.getContext("2d", { willReadFrequently: true });
        context.drawImage(image, 0, 0);
        return pixels.map(([x, y]) =>
          Math.max(...context.getImageData(x, y, 1, 1).data.slice(0, 3)),
        );
      },
      [png, pixels],
    );
  }

  /** Waits until the first points are bright, as under an agent, and the others dark. */
  shows(bright, dark) {
    return eventually(async () => {
      const levels = await this.brightness(...bright, ...dark);
      const seen = levels.map((level) => (level > 200 ? "bright" : level < 70 ? "dark" : level));
      assert.deepEqual(seen, [...bright.map(() => "bright"), ...dark.map(() => "dark")]);
    });
  }
}
