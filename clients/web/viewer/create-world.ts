// Makes a world, from the form or from files dropped on the page.
import { type Client, type Init, pb, ThrongError } from "throng";

import type { App } from "./app.js";
import { byId, describeError, make, setText, showError, toast } from "./dom.js";

const NAME_TRIES = 50;
const MEGABYTE = 1 << 20;
/** Of two files, the scenario, which names the map. */
const MAIN_FILE = /\.(scen|json)$/i;
/** The size that stands for N in a family of built-in scenarios, such as "open-N". */
const SUGGESTED_AGENTS = "1000";

type Source = Init<pb.ScenarioSource>;

async function readFiles(client: Client, files: readonly File[]): Promise<Source> {
  const main = files.find(({ name }) => MAIN_FILE.test(name)) ?? files[0];
  const map = files.find((file) => file !== main);
  if (!main || files.length > 2)
    throw new Error("give one scenario file, and its map if it has one");
  const limit = client.welcome.limits?.requestBytes ?? Infinity;
  if (main.size + (map?.size ?? 0) > limit)
    throw new Error(`${main.name} is too large: the daemon takes ${limit / MEGABYTE} MB`);
  if (main.size === 0) throw new Error(`${main.name} is empty`);
  const bytes = async (file: File): Promise<Uint8Array> => new Uint8Array(await file.arrayBuffer());
  const companion = map && { companion: await bytes(map), companionName: map.name };
  return { content: await bytes(main), fileName: main.name, ...companion };
}

/** Unless the user gave a name, the world takes its scenario's, numbered if that is taken. */
async function create(app: App, client: Client, request: Init<pb.CreateWorld>): Promise<void> {
  const { builtin, fileName } = request.def?.scenario ?? {};
  const stem = builtin || fileName?.replace(/\..*/, "").slice(0, 30) || "world";
  for (let attempt = 1; ; attempt++) {
    const world = request.world || (attempt === 1 ? stem : `${stem}-${attempt}`);
    try {
      const info = await client.request("createWorld", { ...request, world });
      for (const warning of info.warnings) toast(warning);
      return app.go({ world });
    } catch (error) {
      const isTaken = error instanceof ThrongError && error.code === pb.ErrorCode.Exists;
      if (!isTaken || request.world || attempt === NAME_TRIES) throw error;
    }
  }
}

async function readForm(client: Client, form: FormData): Promise<Init<pb.CreateWorld>> {
  const text = (name: string): string => (form.get(name) as string).trim();
  const files = (form.getAll("files") as File[]).filter(({ name }) => name !== "");
  const builtin = text("builtin") ? { builtin: text("builtin") } : undefined;
  return {
    world: text("world"),
    paused: form.has("paused"),
    def: {
      scenario: files.length > 0 ? await readFiles(client, files) : builtin,
      steering: text("steering"),
      detail: text("detail") === "full" ? pb.Detail.Full : pb.Detail.Proxy,
      seed: BigInt(text("seed")),
    },
  };
}

async function listBuiltins(client: Client): Promise<void> {
  const { scenarios } = await client.request("listScenarios");
  const options = scenarios.map(({ name, description }) =>
    make("option", { value: name.replace(/N$/, SUGGESTED_AGENTS), label: description }),
  );
  byId("builtins").replaceChildren(...options);
}

export function setUpCreateForm(app: App): void {
  const dialog = byId<HTMLDialogElement>("create-dialog");
  const form = byId<HTMLFormElement>("create-form");
  const [button, failure] = [byId<HTMLButtonElement>("create"), byId("create-error")];
  byId("create-cancel").onclick = () => dialog.close();
  byId("new-world").onclick = () => {
    form.reset();
    setText(failure, "");
    dialog.showModal();
    if (app.client) listBuiltins(app.client).catch(showError);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    const { client } = app;
    if (!client) return setText(failure, "There is no connection to the daemon.");
    button.disabled = true;
    readForm(client, new FormData(form))
      .then((request) => create(app, client, request))
      .then(
        () => dialog.close(),
        (error) => setText(failure, describeError(error)),
      )
      .finally(() => (button.disabled = false));
  };
}

export function acceptDrops(app: App): void {
  const overlay = byId("drop");
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    overlay.hidden = false;
  });
  addEventListener("dragleave", (event) => (overlay.hidden ||= event.relatedTarget === null));
  addEventListener("drop", (event) => {
    const files = [...(event.dataTransfer?.files ?? [])];
    const { client } = app;
    overlay.hidden = true;
    if (files.length === 0) return;
    event.preventDefault();
    if (!client) return;
    byId<HTMLDialogElement>("create-dialog").close();
    readFiles(client, files)
      .then((scenario) => create(app, client, { def: { scenario, seed: 1 } }))
      .catch(showError);
  });
}
