// The viewer in Chromium. Worlds stand still unless a test steps them, so nothing depends on time.
import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";

import { connect, pb } from "../dist/node.js";
import { launch, Viewer } from "./browser.js";
import { eventually, openRelay, scenario, startDaemon } from "./harness.js";

const PATIENT = { patienceSeconds: 600 };
const CLOSE_UP = { x: 0, y: 0, scale: 20 };

let daemon, client, browser, viewer, page;
before(async () => {
  [daemon, browser] = await Promise.all([startDaemon(), launch()]);
  client = await connect(daemon.address, PATIENT);
  viewer = await Viewer.open(browser, daemon.url, { hasTouch: true });
  page = viewer.page;
  await viewer.reads("#notice-text", /drop a scenario file/);
});
afterEach(() => assert.deepEqual(viewer.faults.splice(0), []));
after(async () => {
  await browser.close();
  client.close();
  await daemon.stop();
});

async function show(name, json, pose = CLOSE_UP) {
  const def = { scenario: scenario(json) };
  const world = await client.createWorld({ world: name, paused: true, def });
  await viewer.visit({ world: name, ...pose });
  return world;
}

async function agentsOf(world) {
  return (await client.request("readAgents", { world: world.name })).agents;
}

function holds(read, expected) {
  return eventually(async () => assert.deepEqual(await read(), expected));
}

test("a world is drawn, and the camera promotes the agents that it comes to", async () => {
  const agents = [
    [0, 0],
    [4, 2],
    [46, 0],
    [46, 3],
    [48, -3],
  ].map((at) => ({ at }));
  const world = await show("apart", { agents });
  const steered = async () => (await agentsOf(world)).map((agent) => agent.steered);
  await viewer.shows(
    [
      [0, 0],
      [4, 2],
    ],
    [
      [4, -2],
      [-4, 2],
    ],
  );
  await viewer.reads("#steered", "2");
  await viewer.reads("#proxied", "3");
  assert.deepEqual(await steered(), [true, true, false, false, false]);

  await viewer.drag([14, 5], [-8, 5]);
  await viewer.drag([14, 5], [-8, 5]);
  await holds(() => viewer.camera(), (viewer.pose = { x: 44, y: 0, scale: 20 }));
  await viewer.shows(
    [
      [46, 0],
      [46, 3],
      [48, -3],
    ],
    [[44, 0]],
  );
  await holds(async () => (await world.step(20), steered()), [false, false, true, true, true]);
  await viewer.reads("#steered", "3");
  await viewer.reads("#step-time", /^\d+\.\d\d ms$/);
});

test("zoomed out it shows the density and others' views, and steers no one", async () => {
  const crowd = { count: 1200, region: [-90, 30, -30, 90], layout: "grid" };
  const json = { bounds: [-200, -200, 200, 200], agents: [crowd] };
  const world = await show("far", json, { x: 0, y: 0, scale: 1 });
  await world.apply({ setView: { id: 1, box: { minX: 100, minY: 100, maxX: 150, maxY: 150 } } });
  await viewer.shows(
    [[-60, 60]],
    [
      [60, 60],
      [-60, -60],
    ],
  );
  await viewer.reads("#views", "1");
  await viewer.reads("#proxied", "1,200");
  await viewer.reads("#shown", "0");
});

test("selected agents are sent with a click, and are seen to arrive", async () => {
  const world = await show("march", {
    agents: [{ at: [-8, 1] }, { at: [-8, -1] }, { at: [-8, 6] }],
  });
  await viewer.reads("#shown", "3");
  await page.keyboard.press("2");
  await viewer.drag([-10, 3], [-6, -3]);
  await viewer.reads("#tip", /^2 agents selected/);
  await viewer.click([0, -4]);
  await holds(async () => (await world.info()).busy, 2);
  assert.equal((await world.step(600)).busy, 0);

  const [first, second, idle] = await agentsOf(world);
  for (const { arrived, x, y } of [first, second]) assert.ok(arrived && Math.hypot(x, y + 4) < 2.5);
  assert.deepEqual([idle.x, idle.y], [-8, 6]);
  await viewer.reads("#clock", /frame 600$/);
  await page.keyboard.press("Escape");
  await viewer.shows(
    [
      [first.x, first.y],
      [second.x, second.y],
    ],
    [
      [-8, 1],
      [-8, -1],
    ],
  );
  await viewer.click([first.x, first.y]);
  await viewer.reads("#details-body", /statusarrived/);
});

test("a tap on an agent shows its path and its module's reasons", async () => {
  const json = {
    obstacles: [{ box: [-7, -9, -6, 4] }],
    agents: [{ at: [-12, 0], goals: [[-1, 0]], steering: "fields" }],
  };
  const world = await show("why", json);
  await viewer.reads("#shown", "1");
  await world.step(2);
  await page.touchscreen.tap(...(await viewer.pixel([-12, 0])));
  await viewer.reads("#details-body", /steeringfields/);
  const { layers } = await client.request("inspect", { world: "why", agent: 0 });
  await page.locator(`#details [role=tab][name="${layers.at(-1).name}"]`).click();
  await viewer.reads("#details-body > .hint", layers.at(-1).caption);

  const route = layers[0].marks.find(({ ink }) => ink === pb.Ink.Route);
  await viewer.shows([route.points.slice(2, 4)], [[-9, 0]]);
});

test("the keyboard alone builds, erases, adds, steps and resumes", async () => {
  const world = await show("keys", { agents: [{ at: [-5, 0] }] });
  const pillars = async () => (await world.obstacles()).map(({ shape }) => shape.centre);
  await page.focus("#stage");
  for (const key of ["ArrowRight", "4", "Enter"]) await page.keyboard.press(key);
  await holds(pillars, [{ x: 4, y: 0 }]);
  await page.keyboard.press("5");
  await holds(async () => (await page.keyboard.press("Enter"), pillars()), []);

  await holds(async () => {
    for (const key of ["3", "Enter"]) await page.keyboard.press(key);
    return (await agentsOf(world)).slice(0, 2).map(({ x }) => x);
  }, [-5, 4]);

  await page.keyboard.press(".");
  await viewer.reads("#clock", /frame 1$/);
  await page.keyboard.press(" ");
  await viewer.reads("#state", "running");
  await world.close();
  await viewer.reads("#notice-text", "This world has been closed.");
});

test("two fingers pinch to zoom", async () => {
  await show("pinch", { agents: [{ at: [0, 0] }] });
  const [x, y] = await viewer.pixel([0, 0]);
  const input = await page.context().newCDPSession(page);
  const touch = (type, ...offsets) =>
    input.send("Input.dispatchTouchEvent", {
      type,
      touchPoints: offsets.map((offset, id) => ({ id, x: x + offset, y })),
    });
  await touch("touchStart", -50, 50);
  await touch("touchMove", -100, 100);
  await touch("touchEnd");
  await holds(() => viewer.camera().scale, 40);
});

test("a job leads to its stored run, which is scrubbed and has scores", async () => {
  const json = { name: "stroll", agents: [{ at: [-15, 0], goals: [[-3, 0]] }] };
  const { sweep } = await client.request("submitSweep", { scenarios: [scenario(json)] });
  await holds(async () => (await client.request("getSweep", { sweep })).done, 1);
  const [{ run, results }] = (await client.request("readJobs", { sweep })).jobs;
  await page.click("#jobs-tab");
  await page.click(`[name="sweep ${sweep}"]`);
  await page.click("#details .row");
  await viewer.reads("#title", `Run ${run}`);
  await viewer.reads(
    "#details-body",
    new RegExp(`arrived1 of 1score${+results.score.toPrecision(4)}`),
  );
  await page.click("#runs-tab");
  await viewer.reads("#rows [aria-current=true] b", `${run} · stroll`);

  await page.click("#details-close");
  await viewer.visit({ run, ...CLOSE_UP });
  await viewer.shows([[-15, 0]], [[-8, 0]]);
  const sql = `SELECT x, y FROM positions WHERE run = ${run} AND frame = 120`;
  const later = (await client.request("query", { sql })).rows[0].values.map(({ real }) => real);
  await page.fill("#scrubber", "120");
  await viewer.reads("#clock", "0:06.0 · frame 120");
  await viewer.shows([later], [[-15, 0]]);
  await page.fill("#scrubber", "0");
  await viewer.shows([[-15, 0]], [later]);
});

test("a world named like HTML is shown as text", async () => {
  const name = "<img src=x onerror=window.ran=1>";
  await page.click("#worlds-tab");
  await page.click("#new-world");
  await page.fill("[name=world]", name);
  await page.check("[name=paused]");
  await page.click("#create");
  await viewer.reads("#title", name);
  await viewer.reads("#rows [aria-current=true] b", name);
  assert.equal(await page.title(), `${name} · throng`);
  assert.deepEqual(await page.evaluate(() => [document.images.length, window.ran]), [1, undefined]);
});

test("a dropped file becomes a world, and a bad one says what is wrong", async () => {
  const drop = (name, text) =>
    page.evaluate(
      ([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        dispatchEvent(new DragEvent("drop", { dataTransfer }));
      },
      [name, text],
    );
  // A message goes away by itself, so one that was missed is asked for again.
  await eventually(async () => {
    await drop("bad.json", '{"agnets": []}');
    assert.match(await page.textContent("#toasts"), /bad\.json.*agnets/);
  });
  await drop("pair.json", '\ufeff{"agents": [{"at": [0, 0]},\r\n{"at": [2, 0]}]}');
  await viewer.reads("#title", "pair");
  await viewer.reads("#shown", "2");
});

test("it asks for a token, and comes back after the daemon was away", async (t) => {
  // A port of its own would be free for anyone while the daemon is away, so a relay holds one.
  const door = await openRelay();
  let guarded = await startDaemon();
  t.after(() => (door.close(), guarded.stop()));
  const admin = await connect(guarded.address, PATIENT);
  const { secret } = await admin.request("createToken", { name: "eye", role: pb.Role.Viewer });
  const key = (await admin.request("createToken", { name: "all", role: pb.Role.Admin })).secret;
  admin.close();
  door.target = guarded.url;
  await page.close();
  viewer = await Viewer.open(browser, door.url);
  page = viewer.page;
  await viewer.reads("#no-rows", "No world is hosted.");

  door.target = undefined;
  await guarded.stop();
  await viewer.reads("#offline", /No connection/);
  guarded = await startDaemon({ folder: guarded.folder, flags: ["--require-tokens"] });
  const again = await connect(guarded.address, { token: key, ...PATIENT });
  await again.createWorld({ world: "kept", paused: true });
  again.close();
  door.target = guarded.url;
  await page.fill("#token", "wrong");
  await page.keyboard.press("Enter");
  await viewer.reads("#token-error", /token/);
  await page.fill("#token", secret);
  await page.keyboard.press("Enter");
  await viewer.reads("#title", "kept");
  await page.waitForSelector("#dock");
  for (const part of ["#offline", "#tools", "#new-world"]) assert.ok(await page.isHidden(part));
});
