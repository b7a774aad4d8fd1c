// The package as users get it: installed in an empty folder, running the manual's example.
import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, test } from "node:test";

import { ROOT, run, startDaemon, temporaryFolder } from "./harness.js";

const MANUAL = readFileSync(join(ROOT, "docs/typescript.md"), "utf8");
const EXAMPLE = /```js\n(.*?)```/s.exec(MANUAL)[1];
const [INSTALL, PACK] = /```sh\n(.*?)```/s.exec(MANUAL)[1].split("\n");

// The compiler that a build needs is in npm's cache, since the checks use the same one.
const env = { ...process.env, npm_config_prefer_offline: "true", npm_config_audit: "false" };
const shell = (cwd, command) => run("sh", ["-c", command], { cwd, env });

let daemon, repository;
before(async () => {
  daemon = await startDaemon();

  // A repository of the files as they are now, committed or not, and nothing that was built.
  repository = temporaryFolder();
  const list = ["ls-files", "-z", "--cached", "--others", "--exclude-standard"];
  for (const file of (await run("git", list, { cwd: ROOT })).stdout.split("\0"))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  const git = (...words) => run("git", ["-C", repository, ...words]);
  await git("init");
  await git("add", ".");
  await git("-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "test");
});
after(() => daemon.stop());

async function installAndDrive(command) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, "package.json"), '{"type": "module"}');
  writeFileSync(join(cwd, "example.js"), EXAMPLE);
  await shell(cwd, command);
  const { stdout } = await run(process.execPath, ["example.js", daemon.address], { cwd });
  const rows = stdout
    .trim()
    .split("\n")
    .map((line) => line.split(" ").map(Number));
  assert.deepEqual(
    rows.map(([id]) => id),
    [0, 1],
  );
  for (const [, x, y] of rows) assert.ok(Math.hypot(x - 5, y) < 2.5, stdout);
  return cwd;
}

test("installed from a git URL, it drives a world", () =>
  installAndDrive(INSTALL.replace("/path/to/throng", repository)));

test("installed from a packed archive, it drives a world and has types", async () => {
  const archive = (await shell(repository, PACK)).stdout.trim().split("\n").at(-1);
  const cwd = await installAndDrive(`npm install ${join(repository, archive)}`);

  const typed = `import { connect } from "throng";
    const info = await (await connect("")).request("getWorld", { world: "w" });
    export const frame: number = info.frame;
    // @ts-expect-error
    export const name: number = info.world;`;
  writeFileSync(join(cwd, "typed.ts"), typed);
  const tsc = join(repository, "node_modules/.bin/tsc");
  await run(
    tsc,
    ["--strict", "--noEmit", "--module", "nodenext", "--skipDefaultLibCheck", "typed.ts"],
    { cwd },
  );
});
