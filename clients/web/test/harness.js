// Starts the built programs. Binaries come from $THRONG_BIN, by default build/bin.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const BIN = resolve(process.env.THRONG_BIN ?? join(ROOT, "build/bin"));
/** Only a hang takes this long. */
export const PATIENCE_MS = 120_000;

export const run = promisify(execFile);

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "throng-web-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Tries until `check` stops throwing. Past all patience, its last failure is the test's. */
export async function eventually(check) {
  for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(50)) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
  }
}

export async function startDaemon({ folder = temporaryFolder(), flags = [] } = {}) {
  const socket = `unix:${folder}/socket`;
  const listeners = ["--listen", "127.0.0.1:0", "--listen", socket, "--http", "127.0.0.1:0"];
  const settings = ["--db", join(folder, "throng.db"), "--threads", "1", "--log", "error"];
  const child = spawn(join(BIN, "throngd"), [...listeners, ...settings, ...flags], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const exited = once(child, "exit");
  process.on("exit", () => child.kill("SIGKILL"));

  const addresses = [];
  for await (const line of createInterface({ input: child.stdout }))
    if (addresses.push(line.replace("listening on ", "")) === 3) break;
  if (addresses.length < 3) throw new Error("throngd did not start");
  const stop = () => (child.kill(), exited);
  return { folder, socket, address: addresses[0], url: addresses[2], stop };
}

/** A loopback port that leads to the URL in `target`, and hangs up while there is none. */
export async function openRelay() {
  const relay = createServer((near) => {
    if (!relay.target) return void near.destroy();
    const far = connect(Number(new URL(relay.target).port), "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ])
      from.on("error", () => to.destroy()).pipe(to);
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  return Object.assign(relay, { url: `http://127.0.0.1:${relay.address().port}` });
}

/** A ScenarioSource for a scenario in JSON. */
export function scenario(json, fileName = "scene.json") {
  return { content: Buffer.from(JSON.stringify(json)), fileName };
}
