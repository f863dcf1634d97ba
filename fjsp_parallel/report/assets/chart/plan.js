// The plan, and what the reader has chosen to see of it. A page has one of each.
export let plan = null;
export let bars = [];
// `by` is "machine", "person", "tool" or "job". With a `height`, the rows share it.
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
  return { ...run, pinned, batch, fullness, level, held: [], critical: false, lit: true, pastDue: false };
}

export function setPlan(data) {
  plan = data;
  bars = plan.bars.map(barOf);
  for (const [bar, person, freed, attended] of plan.duties) {
    Object.assign(bars[bar], { person: plan.people[person], freed, attended });
  }
  for (const [bar, person, before, after] of plan.setUps) {
    Object.assign(bars[bar], { setter: plan.people[person], before, after });
  }
  for (const [bar, tool, lane, since] of plan.holds)
    bars[bar].held.push({ row: plan.tools[tool], lane, since });
  for (const row of [...plan.machines, ...plan.people, ...plan.tools, ...plan.jobs]) row.bars = [];
  for (const number of plan.critical) bars[number].critical = true;
  for (const bar of bars.slice().sort((a, b) => a.start - b.start || a.end - b.end)) {
    plan.machines[bar.machine].bars.push(bar);
    for (const person of new Set([bar.person, bar.setter])) person?.bars.push(bar);
    for (const { row } of bar.held) row.bars.push(bar);
    for (const job of bar.jobs) plan.jobs[job].bars.push(bar);
    bar.pastDue = bar.jobs.some((job) => plan.jobs[job].due !== null && bar.end > plan.jobs[job].due);
  }
}

export const span = () => plan.makespan || 1;
export const rows = () =>
  ({ job: plan.jobs, person: plan.people, tool: plan.tools })[view.by] ?? plan.machines;
// A person's row shows only the attended part of a bar, and the setups that they do.
export const shownEnd = (bar) => (view.by === "person" ? (bar.freed ?? bar.end) : bar.end);
export const showsWork = (bar, row) => view.by !== "person" || bar.person === row;
export const showsSetup = (bar, row) =>
  bar.setup > 0 && view.by !== "job" && !row.isCrew && (view.by !== "person" || bar.setter === row);
export const holdOf = (bar, row) => bar.held.find((own) => own.row === row);
export const pauses = (bar) => bar.end - bar.start - bar.work > 1e-9 * (1 + bar.end);
export const stepsOf = (bar) =>
  bar.jobs.map((job, place) => `${plan.jobs[job].name}, step ${bar.steps[place]}`);
