// The cards of a stored run and of a sweep of jobs.
import { type Client, pb } from "throng";

import type { Card } from "./details.js";
import { type Fact, facts, make, type Row, showError, showRows } from "./dom.js";
import { count, counted, dotted, enumName, figure, spaced } from "./format.js";

const JOBS_PER_PAGE = 100;
const REFRESH_MS = 2000;

const heading = (text: string): HTMLElement => make("h3", {}, text);

function describeResults(results: pb.Results): Fact[] {
  const arrived: Fact = ["arrived", `${count(results.arrived)} of ${count(results.agents)}`];
  const time: Fact = ["time", `${figure(results.time)} s`];
  if (results.hadProxyTime) return [arrived, time, ["score", "none: some time was in the proxy"]];
  return [
    arrived,
    ["score", figure(results.score)],
    ["collisions", figure(results.collisions)],
    time,
    ["energy", figure(results.energy)],
    ["effort", `${figure(results.effort)} J/kg`],
  ];
}

function describeRun(run: pb.RunInfo): Fact[] {
  const all: Fact[] = [
    ["scenario", run.scenario],
    ["steering", run.steering],
    ["seed", String(run.seed)],
    ["started", new Date(run.started).toLocaleString()],
    ["status", enumName(pb.RunStatus, run.status)],
    ["failure", run.failure],
  ];
  return all.filter(([, value]) => value !== "");
}

function describeScore(score: pb.Score): Fact[] {
  return [
    ["constraints", score.passed ? "kept" : score.failure],
    ...score.metrics.map(({ name, mean, unit }): Fact => [spaced(name), `${figure(mean)} ${unit}`]),
  ];
}

export function runReport(client: Client, run: number): Card {
  const [summary, metrics] = [make("section"), make("section")];
  const button = make("button", { hidden: true }, "Replay it for every metric");
  button.onclick = () => {
    button.disabled = true;
    client
      .request("getScore", { run })
      .then((score) => metrics.replaceChildren(heading("Metrics"), facts(describeScore(score))))
      .catch(showError)
      .finally(() => (button.disabled = false));
  };
  metrics.append(button);

  let isFinal = false;
  const refresh = async (): Promise<void> => {
    if (isFinal) return;
    const info = await client.request("getRun", { run });
    isFinal = info.status !== pb.RunStatus.Running;
    button.hidden = !info.results;
    summary.replaceChildren(facts(describeRun(info)));
    if (info.results)
      summary.append(heading("Means per agent"), facts(describeResults(info.results)));
  };
  const parts = [summary, metrics];
  return { key: `run ${run}`, title: `Run ${run}`, parts, refreshMs: REFRESH_MS, refresh };
}

function describeGroup(group: pb.JobGroup): HTMLElement[] {
  const name = dotted(group.scenario, group.steering, group.settings);
  const estimates = group.estimates.map(
    ({ name, mean, margin }): Fact => [
      spaced(name),
      Number.isNaN(margin) ? figure(mean) : `${figure(mean)} ± ${figure(margin)}`,
    ],
  );
  const done: Fact = ["done", `${count(group.done)} of ${counted(group.jobs, "job")}`];
  return [make("b", {}, name), facts([done, ...estimates])];
}

function jobRow(job: pb.JobInfo, openRun: (run: number) => void): Row {
  const outcome = job.failure || (job.results ? `score ${figure(job.results.score)}` : "");
  return {
    key: String(job.job),
    title: job.scenario,
    detail: dotted(job.steering, job.settings, `seed ${job.seed}`, outcome),
    badge: enumName(pb.JobState, job.state),
    open: job.run ? () => openRun(job.run) : null,
  };
}

export function sweepReport(client: Client, sweep: number, openRun: (run: number) => void): Card {
  const [groups, jobs] = [make("section"), make("div")];
  const more = make("button", { hidden: true }, "Show more");
  let limit = JOBS_PER_PAGE;
  const refresh = async (): Promise<void> => {
    const summary = await client.request("summarizeSweep", { sweep });
    const page = await client.request("readJobs", { sweep, limit });
    groups.replaceChildren(...summary.groups.flatMap(describeGroup));
    const rows = page.jobs.map((job) => jobRow(job, openRun));
    showRows(jobs, rows);
    more.hidden = page.next === 0;
  };
  more.onclick = () => {
    limit += JOBS_PER_PAGE;
    refresh().catch(showError);
  };
  const parts = [heading("Means, with 95% intervals"), groups, heading("Jobs"), jobs, more];
  return { key: `sweep ${sweep}`, title: `Sweep ${sweep}`, parts, refreshMs: REFRESH_MS, refresh };
}
