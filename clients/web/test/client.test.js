// The client against a real daemon, and its codecs against protoc and the documented bytes.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { after, before, test } from "node:test";

import { Interpolator } from "../dist/interpolator.js";
import { connect, ConnectionError, decode, encode, FrameDecoder, pb } from "../dist/node.js";
import { ROOT, scenario, startDaemon } from "./harness.js";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const box = (minX, minY, maxX, maxY) => ({ minX, minY, maxX, maxY });

let daemon, client;
before(async () => {
  daemon = await startDaemon();
  client = await connect(daemon.address, { patienceSeconds: 600 });
});
after(async () => {
  client.close();
  await daemon.stop();
});

function lockstep(json, def = {}) {
  return client.createWorld({ def: { scenario: scenario(json), mode: pb.Mode.Lockstep, ...def } });
}

test("messages have the bytes that protoc gives them", () => {
  const cases = [
    [
      "WorldDef",
      'seed: 18446744073709551615 steering: "é" guard_off: true',
      { seed: 2n ** 64n - 1n, steering: "é", guardOff: true },
    ],
    [
      "SetConduct",
      "agents: [0, 300, 4294967295] priority: -128",
      { agents: [0, 300, 2 ** 32 - 1], priority: -128 },
    ],
    [
      "Results",
      "frames: 5000000000 time: 0.1 checksum: 18446744073709551614",
      { frames: 5e9, time: 0.1, checksum: 2n ** 64n - 2n },
    ],
    [
      "Row",
      "values {integer: -9223372036854775808} values {integer: 0} values {}",
      { values: [{ integer: -(2n ** 63n) }, { integer: 0n }, {}] },
    ],
    ["Shape", "vertices: [1.5, -2] centre {}", { vertices: [1.5, -2], centre: { x: 0, y: 0 } }],
  ];
  for (const [name, text, message] of cases) {
    const flags = [`--encode=throng.v1.${name}`, "throng/v1/protocol.proto"];
    const stock = execFileSync("protoc", flags, { input: text, cwd: `${ROOT}/proto` });
    assert.deepEqual(Buffer.from(encode(name, message)), stock);
    assert.deepEqual(decode(name, stock), { ...decode(name, hex("")), ...message });
  }
});

test("fields of a later release are skipped", () => {
  const later = hex("78 ff01  7a 02 6869  7d 00000000  79 0000000000000000  15 0000803f");
  assert.deepEqual(decode("Point", later), { x: 0, y: 1 });
});

test("frames decode as documented, and a bad one changes nothing", () => {
  const decoder = new FrameDecoder();
  const delta = hex("00 01 05 00 fc 13");
  assert.throws(() => decoder.decode(delta), /no keyframe/);
  const key = "01 7b14ae47e17a843f 00 02 03 0000003f c801 03 01 0000003f 00 00";
  assert.deepEqual(decoder.decode(hex(key)).entered, [3, 5]);
  assert.throws(() => decoder.decode(delta.subarray(0, -1)), RangeError);
  const agents = [{ id: 3, x: 1.06, y: -0.12, radius: 0.5, heading: 0 }];
  assert.deepEqual(decoder.decode(delta), { agents, entered: [], left: [5] });
});

test("motion is interpolated, turns the short way, and stops at the latest frame", () => {
  const at = (x, heading) => [{ id: 1, x, y: 0, radius: 0.5, heading }];
  const interpolator = new Interpolator(100);
  interpolator.push(at(0, 0.1), 0);
  interpolator.push(at(3, 2 * Math.PI - 0.1), 100);
  const [halfway] = interpolator.sample(175);
  assert.equal(halfway.x, 1.5);
  assert.ok(Math.abs(halfway.heading) < 1e-9);
  assert.equal(interpolator.sample(900)[0].x, 3);
  interpolator.push(at(50, 0), 1000, true);
  assert.equal(interpolator.sample(1000)[0].x, 50);
});

test("an exact subscription mirrors a world, over a unix socket too", async () => {
  const other = await connect(daemon.socket, { patienceSeconds: 600 });
  const def = { scenario: { builtin: "open-5000" }, mode: pb.Mode.Lockstep };
  const world = await other.createWorld({ def, transient: true });
  const view = await world.subscribe({ exact: true, headings: true });
  await world.step(5);
  const { agents } = await other.request("readAgents", { world: world.name });
  other.close();
  const places = (list) => list.map(({ id, x, y }) => [id, x, y]);
  assert.equal(view.frame.number, 5);
  assert.equal(agents.length, 5000);
  assert.deepEqual(places(view.frame.agents), places(agents));
  assert.equal(view.isOpen, false);
});

test("a moved view says who entered and who left, and ends with its world", async () => {
  const world = await lockstep({ agents: [{ at: [0, 0] }, { at: [20, 0] }] });
  const changes = [];
  const onFrame = ({ entered, left }) => changes.push([entered, left]);
  const view = await world.subscribe({ view: box(-5, -5, 5, 5), onFrame });
  await view.move(box(15, -5, 25, 5));
  await world.step();
  assert.deepEqual(changes, [
    [[0], []],
    [[1], [0]],
  ]);
  await world.close();
  assert.equal(view.isOpen, false);
});

test("a survey lists views and the steered, and notices obstacles come and go", async () => {
  const agents = [{ at: [0, 0] }, { at: [3, 0] }, { at: [200, 0] }];
  const world = await lockstep({ agents }, { detail: pb.Detail.Proxy });
  const survey = (steeredWithin) => client.request("survey", { world: world.name, steeredWithin });
  await world.apply({ setView: { id: 7, box: box(-5, -5, 5, 5) } });
  const first = await survey(box(1, -9, 300, 9));
  assert.deepEqual(first.views, [{ id: 7, box: box(-5, -5, 5, 5) }]);
  assert.deepEqual(first.steered, [1]);
  await assert.rejects(survey(box(1, 1, 0, 0)), { code: pb.ErrorCode.Invalid });

  const { firstId } = await world.apply({ addObstacle: { centre: { x: 50 }, radius: 1 } });
  const second = await survey();
  await world.apply({ removeObstacle: { id: firstId } });
  assert.ok(first.obstacleEdition < second.obstacleEdition);
  assert.ok(second.obstacleEdition < (await survey()).obstacleEdition);
});

test("errors name their cause, and leave the connection usable", async () => {
  await assert.rejects(client.world("nowhere").info(), {
    name: "ThrongError",
    code: pb.ErrorCode.NotFound,
    message: /nowhere/,
  });
  await assert.rejects(client.request("getWorld", { wrold: "w" }), /has no field "wrold"/);
  await assert.rejects(client.world("w").step(-1), /stepWorld.frames: -1 is not a valid uint32/);
  await assert.rejects(connect(`unix:${daemon.folder}/none`), ConnectionError);
  await assert.rejects(connect("7470"), /is not HOST:PORT/);
  assert.deepEqual(await client.request("ping"), {});
});

test("a daemon that never answers is given up", async () => {
  const mute = createServer((socket) => socket.resume().on("error", () => {}));
  await once(mute.listen(0, "127.0.0.1"), "listening");
  const connecting = connect(`127.0.0.1:${mute.address().port}`, { patienceSeconds: 0.05 });
  await assert.rejects(connecting, /stopped answering/);
  mute.close();
});
