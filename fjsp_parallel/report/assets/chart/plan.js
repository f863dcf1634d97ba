// The plan, and what the reader has chosen to see of it. A page has one of each.
export let plan = null;
export let bars = [];
// `by` is "machine", "person" or "job". With a `height`, the rows share it.
export const view = {
  by: "machine",
  from: 0,
  to: 1,
  selected: null,
  query: "",
  critical: false,
  height: null,
};

function barOf(fields) {
  const [machine, start, end, jobs, steps, parallel, family, setup, setupSpan, work, wait, lane, pinned] =
    fields;
  const [batch = null, fullness = null, level = 1] = fields.slice(13);
  const run = { machine, start, end, jobs, steps, parallel, family, setup, setupSpan, work, wait, lane };
  return { ...run, pinned, batch, fullness, level, critical: false, lit: true, pastDue: false };
}

export function setPlan(data) {
  plan = data;
  bars = plan.bars.map(barOf);
  for (const [bar, person, freed, attended] of plan.duties) {
    Object.assign(bars[bar], { person: plan.people[person], freed, attended });
  }
  for (const row of [...plan.machines, ...plan.people, ...plan.jobs]) row.bars = [];
  for (const number of plan.critical) bars[number].critical = true;
  for (const bar of bars.slice().sort((a, b) => a.start - b.start || a.end - b.end)) {
    plan.machines[bar.machine].bars.push(bar);
    bar.person?.bars.push(bar);
    for (const job of bar.jobs) plan.jobs[job].bars.push(bar);
    bar.pastDue = bar.jobs.some((job) => plan.jobs[job].due !== null && bar.end > plan.jobs[job].due);
  }
}

export const span = () => plan.makespan || 1;
export const rows = () =>
  view.by === "job" ? plan.jobs : view.by === "person" ? plan.people : plan.machines;
// A person's row shows only the attended part of a bar.
export const shownEnd = (bar) => (view.by === "person" ? bar.freed : bar.end);
export const pauses = (bar) => bar.end - bar.start - bar.work > 1e-9 * (1 + bar.end);
export const stepsOf = (bar) =>
  bar.jobs.map((job, place) => `${plan.jobs[job].name}, step ${bar.steps[place]}`);
