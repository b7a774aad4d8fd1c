// The lists at the side: hosted worlds, stored runs, and sweeps of jobs.
import { type Client, pb } from "throng";

import type { Address } from "./address.js";
import { byId, describeError, type Row, setText, showRows } from "./dom.js";
import { clock, count, counted, dotted, enumName, worldState } from "./format.js";

const REFRESH_MS = 1500;
const ROWS_PER_PAGE = 100;
const NARROW = matchMedia("(max-width: 760px)");

/** The newest items of a list that the daemon pages through from the oldest. */
class NewestItems<Item> {
  size = ROWS_PER_PAGE;
  hasOlder = false;
  private first = 0;

  constructor(
    private readonly idOf: (item: Item) => number,
    private readonly readPage: (client: Client, first: number) => Promise<[Item[], number]>,
  ) {}

  extend(): void {
    this.size += ROWS_PER_PAGE;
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

/** What the sidebar needs of the page. */
interface Navigation {
  readonly client: Client | undefined;
  readonly address: Address;
  go(address: Address): void;
  showSweep(sweep: number): void;
}

interface SidebarTab {
  whenEmpty: string;
  list?: Pick<NewestItems<unknown>, "hasOlder" | "extend">;
  rows(host: Navigation, client: Client): Promise<Row[]>;
}

const runs = new NewestItems<pb.RunInfo>(
  ({ run }) => run,
  (client, first) => client.request("listRuns", { first }).then((page) => [page.runs, page.next]),
);
const sweeps = new NewestItems<pb.SweepInfo>(
  ({ sweep }) => sweep,
  (client, first) =>
    client.request("listSweeps", { first }).then((page) => [page.sweeps, page.next]),
);

function worldRow(host: Navigation, info: pb.WorldInfo): Row {
  return {
    key: `world ${info.world}`,
    title: info.world,
    detail: dotted(counted(info.present, "agent"), info.steering),
    badge: worldState(info),
    isCurrent: info.world === host.address.world,
    open: () => host.go({ world: info.world }),
  };
}

function runRow(host: Navigation, info: pb.RunInfo): Row {
  return {
    key: `run ${info.run}`,
    title: `${info.run} · ${info.scenario || info.world}`,
    detail: dotted(info.world, info.steering, clock(info.frames * info.frameSeconds)),
    badge: enumName(pb.RunStatus, info.status),
    isCurrent: info.run === host.address.run,
    open: () => host.go({ run: info.run }),
  };
}

function sweepRow(host: Navigation, info: pb.SweepInfo): Row {
  const open = info.queued + info.running + info.sent;
  const jobs = open + info.done + info.failed + info.cancelled;
  return {
    key: `sweep ${info.sweep}`,
    title: `${info.sweep} · ${info.world}`,
    detail: `${count(info.done)} of ${counted(jobs, "job")} done`,
    badge:
      open > 0 ? "running" : info.failed > 0 ? "failed" : info.cancelled > 0 ? "cancelled" : "done",
    open: () => host.showSweep(info.sweep),
  };
}

export async function liveWorlds(client: Client): Promise<pb.WorldInfo[]> {
  return (await client.request("listWorlds")).worlds.filter(({ playback }) => !playback);
}

const TABS = {
  worlds: {
    whenEmpty: "No world is hosted.",
    rows: async (host, client) => (await liveWorlds(client)).map((info) => worldRow(host, info)),
  },
  runs: {
    whenEmpty: "No run is stored.",
    list: runs,
    rows: async (host, client) => (await runs.read(client)).map((info) => runRow(host, info)),
  },
  jobs: {
    whenEmpty: "No jobs. Send some with: throng submit",
    list: sweeps,
    rows: async (host, client) => (await sweeps.read(client)).map((info) => sweepRow(host, info)),
  },
} satisfies Record<string, SidebarTab>;

export class Sidebar {
  private tab: SidebarTab = TABS.worlds;
  private reading: SidebarTab | undefined;

  constructor(private readonly host: Navigation) {
    const panel = byId("library");
    panel.hidden = NARROW.matches;
    byId("menu").onclick = () => (panel.hidden = !panel.hidden);
    byId("rows").addEventListener("click", () => (panel.hidden = NARROW.matches));
    byId("older").onclick = () => {
      this.tab.list?.extend();
      void this.refresh();
    };
    for (const [name, tab] of Object.entries(TABS))
      byId(`${name}-tab`).onclick = () => this.selectTab(tab);
    this.selectTab(host.address.run ? TABS.runs : TABS.worlds);
    setInterval(() => void (document.hidden || panel.hidden || this.refresh()), REFRESH_MS);
  }

  async refresh(): Promise<void> {
    const { tab } = this;
    const { client } = this.host;
    if (!client || this.reading === tab) return;
    this.reading = tab;
    const rows = await tab.rows(this.host, client).catch(describeError);
    if (this.reading === tab) this.reading = undefined;
    if (tab !== this.tab || client !== this.host.client) return;
    const hasFailed = typeof rows === "string";
    showRows(byId("rows"), hasFailed ? [] : rows);
    setText(byId("no-rows"), hasFailed ? rows : rows.length > 0 ? "" : tab.whenEmpty);
    byId("older").hidden = !tab.list?.hasOlder;
  }

  private selectTab(chosen: SidebarTab): void {
    this.tab = chosen;
    for (const [name, tab] of Object.entries(TABS))
      byId(`${name}-tab`).setAttribute("aria-selected", String(tab === chosen));
    showRows(byId("rows"), []);
    setText(byId("no-rows"), "");
    void this.refresh();
  }
}
