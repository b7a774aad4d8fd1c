// The lists at the side: hosted worlds, stored runs, and sweeps of jobs.
import { type Client, pb } from "throng";

import type { App } from "./app.js";
import { byId, describeError, type Row, setText, showRows } from "./dom.js";
import { clock, count, counted, word, worldState } from "./words.js";

const REFRESH_MS = 1500;
const ROWS_A_PAGE = 100;
const NARROW = matchMedia("(max-width: 760px)");

/** The newest items of a list that the daemon pages through from the oldest. */
class Tail<Item> {
  size = ROWS_A_PAGE;
  hasOlder = false;
  private first = 0;

  constructor(
    private readonly idOf: (item: Item) => number,
    private readonly readPage: (client: Client, first: number) => Promise<[Item[], number]>,
  ) {}

  extend(): void {
    this.size += ROWS_A_PAGE;
    this.first = 0;
  }

  async read(client: Client): Promise<Item[]> {
    let items: Item[] = [];
    let next = this.first;
    if (next === 0) this.hasOlder = false;
    do {
      const [page, after] = await this.readPage(client, next);
      this.hasOlder ||= items.length + page.length > this.size;
      items = items.concat(page).slice(-this.size);
      next = after;
    } while (next !== 0);
    this.first = this.hasOlder && items[0] && items.length === this.size ? this.idOf(items[0]) : 0;
    return items.reverse();
  }
}

interface Shelf {
  whenEmpty: string;
  tail?: Pick<Tail<unknown>, "hasOlder" | "extend">;
  rows(app: App, client: Client): Promise<Row[]>;
}

const runs = new Tail<pb.RunInfo>(
  ({ run }) => run,
  (client, first) => client.request("listRuns", { first }).then((page) => [page.runs, page.next]),
);
const sweeps = new Tail<pb.SweepInfo>(
  ({ sweep }) => sweep,
  (client, first) =>
    client.request("listSweeps", { first }).then((page) => [page.sweeps, page.next]),
);

function worldRow(app: App, info: pb.WorldInfo): Row {
  return {
    key: `world ${info.world}`,
    title: info.world,
    detail: [counted(info.present, "agent"), info.steering].filter(Boolean).join(" · "),
    badge: worldState(info),
    isCurrent: info.world === app.place.world,
    open: () => app.go({ world: info.world }),
  };
}

function runRow(app: App, info: pb.RunInfo): Row {
  return {
    key: `run ${info.run}`,
    title: `${info.run} · ${info.scenario || info.world}`,
    detail: [info.world, info.steering, clock(info.frames * info.frameSeconds)]
      .filter(Boolean)
      .join(" · "),
    badge: word(pb.RunStatus, info.status),
    isCurrent: info.run === app.place.run,
    open: () => app.go({ run: info.run }),
  };
}

function sweepRow(app: App, info: pb.SweepInfo): Row {
  const open = info.queued + info.running + info.sent;
  const jobs = open + info.done + info.failed + info.cancelled;
  return {
    key: `sweep ${info.sweep}`,
    title: `${info.sweep} · ${info.world}`,
    detail: `${count(info.done)} of ${counted(jobs, "job")} done`,
    badge:
      open > 0 ? "running" : info.failed > 0 ? "failed" : info.cancelled > 0 ? "cancelled" : "done",
    open: () => app.showSweep(info.sweep),
  };
}

export async function liveWorlds(client: Client): Promise<pb.WorldInfo[]> {
  return (await client.request("listWorlds")).worlds.filter(({ playback }) => !playback);
}

const SHELVES = {
  worlds: {
    whenEmpty: "No world is hosted.",
    rows: async (app, client) => (await liveWorlds(client)).map((info) => worldRow(app, info)),
  },
  runs: {
    whenEmpty: "No run is stored.",
    tail: runs,
    rows: async (app, client) => (await runs.read(client)).map((info) => runRow(app, info)),
  },
  jobs: {
    whenEmpty: "No jobs. Send some with: throng submit",
    tail: sweeps,
    rows: async (app, client) => (await sweeps.read(client)).map((info) => sweepRow(app, info)),
  },
} satisfies Record<string, Shelf>;

export class Library {
  private shelf: Shelf = SHELVES.worlds;
  private reading: Shelf | undefined;

  constructor(private readonly app: App) {
    const panel = byId("library");
    panel.hidden = NARROW.matches;
    byId("menu").onclick = () => (panel.hidden = !panel.hidden);
    byId("rows").addEventListener("click", () => (panel.hidden = NARROW.matches));
    byId("older").onclick = () => {
      this.shelf.tail?.extend();
      void this.refresh();
    };
    for (const [name, shelf] of Object.entries(SHELVES))
      byId(`${name}-tab`).onclick = () => this.turnTo(shelf);
    this.turnTo(app.place.run ? SHELVES.runs : SHELVES.worlds);
    setInterval(() => void (document.hidden || panel.hidden || this.refresh()), REFRESH_MS);
  }

  async refresh(): Promise<void> {
    const { shelf } = this;
    const { client } = this.app;
    if (!client || this.reading === shelf) return;
    this.reading = shelf;
    const rows = await shelf.rows(this.app, client).catch(describeError);
    if (this.reading === shelf) this.reading = undefined;
    if (shelf !== this.shelf || client !== this.app.client) return;
    const hasFailed = typeof rows === "string";
    showRows(byId("rows"), hasFailed ? [] : rows);
    setText(byId("no-rows"), hasFailed ? rows : rows.length > 0 ? "" : shelf.whenEmpty);
    byId("older").hidden = !shelf.tail?.hasOlder;
  }

  private turnTo(chosen: Shelf): void {
    this.shelf = chosen;
    for (const [name, shelf] of Object.entries(SHELVES))
      byId(`${name}-tab`).setAttribute("aria-selected", String(shelf === chosen));
    showRows(byId("rows"), []);
    setText(byId("no-rows"), "");
    void this.refresh();
  }
}
