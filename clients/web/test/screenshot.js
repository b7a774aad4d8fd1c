// Takes docs/images/viewer.png. It looks best with the font Inter (fonts-inter) installed.
import { join } from "node:path";

import { connect } from "../dist/node.js";
import { launch, Viewer } from "./browser.js";
import { ROOT, run, startDaemon } from "./harness.js";

/** Six bits a channel look the same, and pack much smaller. */
const SHRINK = `import sys, PIL.Image
picture = PIL.Image.open(sys.argv[1]).convert("RGB")
picture.point(lambda level: level | 3).save(sys.argv[1], optimize=True)`;

const [daemon, browser] = await Promise.all([startDaemon(), launch()]);
const client = await connect(daemon.address);
const host = (builtin, steering) =>
  client.createWorld({
    world: builtin,
    paused: true,
    def: { scenario: { builtin }, steering, seed: 1 },
  });
const demo = await host("demo", "hybrid");
await host("crowded-door", "fields");
await host("open-1000", "learned");
await demo.step(500);
await demo.apply({ setView: { id: 1, box: { minX: -72, minY: 9, maxX: -56, maxY: 27 } } });

const viewer = await Viewer.open(browser, daemon.url, { viewport: { width: 1600, height: 860 } });
await viewer.visit({ world: "demo", x: -9, y: 2, scale: 10 });
await viewer.reads("#views", "2");
const read = async (ids) => (await client.request("readAgents", { world: "demo", ids })).agents;
const gap = ({ x, y }) => Math.hypot(x - 16, y + 9);
const [{ id }] = (await read()).sort((a, b) => gap(a) - gap(b));
await demo.order({ agents: [id], goals: [{ point: { x: -43, y: 31 } }] });
for (let frame = 520; frame <= 620; frame += 20) {
  await demo.step(20);
  await viewer.reads("#clock", new RegExp(`frame ${frame}$`));
}

const [{ x, y }] = await read([id]);
await viewer.page.waitForTimeout(1500); // for the agents to stop moving
await viewer.click([x, y]);
await viewer.reads("#details-body", /steering/);
await viewer.page.waitForTimeout(1500); // for the path
const path = join(ROOT, "docs/images/viewer.png");
await viewer.page.screenshot({ path });
await run("/usr/bin/python3", ["-c", SHRINK, path]);

client.close();
await Promise.all([browser.close(), daemon.stop()]);
