// The plan, and what the reader has chosen to see of it.
const byId = (id) => document.getElementById(id);
const plan = JSON.parse(byId("plan").textContent);
const span = plan.makespan || 1;
const bars = plan.bars.map(([machine, start, end, jobs, steps, parallel, family, setup, setupSpan, work, wait, lane, pinned, batch = null, fullness = null, level = 1]) => (
  { machine, start, end, jobs, steps, parallel, family, setup, setupSpan, work, wait, lane, pinned, batch, fullness, level, critical: false, lit: true }
));
for (const [bar, person, freed, attended] of plan.duties) Object.assign(bars[bar], { person: plan.people[person], freed, attended });
for (const row of [...plan.machines, ...plan.people, ...plan.jobs]) row.bars = [];
for (const number of plan.critical) bars[number].critical = true;
for (const bar of bars.slice().sort((a, b) => a.start - b.start || a.end - b.end)) {
  plan.machines[bar.machine].bars.push(bar);
  bar.person?.bars.push(bar);
  for (const job of bar.jobs) plan.jobs[job].bars.push(bar);
  bar.pastDue = bar.jobs.some((job) => plan.jobs[job].due !== null && bar.end > plan.jobs[job].due);
}

const view = { byJob: false, byPerson: false, from: 0, to: span, selected: null, query: "", critical: false };
const rows = () => (view.byJob ? plan.jobs : view.byPerson ? plan.people : plan.machines);
// A person's row shows only the attended part of a bar.
const shownEnd = (bar) => (view.byPerson ? bar.freed : bar.end);
const colourOf = (job) => plan.colours[job % plan.colours.length];
const rounded = (number) => String(Number(number.toPrecision(14)));
const pauses = (bar) => bar.end - bar.start - bar.work > 1e-9 * (1 + bar.end);
const stepsOf = (bar) => bar.jobs.map((job, place) => `${plan.jobs[job].name}, step ${bar.steps[place]}`);

function withPredecessors(job) {
  const found = new Set([job]);
  for (const member of found) for (const earlier of plan.jobs[member].after) found.add(earlier);
  return found;
}

// Decides which bars stand out, and returns that in words.
function highlight() {
  const followed = view.selected === null ? null : withPredecessors(view.selected);
  const matches = (name) => name !== null && name.toLowerCase().includes(view.query);
  // "J1" should not also find J10 to J19.
  const named = (row) => row.name.toLowerCase() === view.query;
  const exact = view.query && [...plan.jobs, ...plan.machines, ...plan.people].some(named);
  const found = (bar) => {
    const owners = [plan.machines[bar.machine], ...(bar.person ? [bar.person] : []), ...bar.jobs.map((job) => plan.jobs[job])];
    return exact ? owners.some(named) : [...owners.map((row) => row.name), bar.parallel, bar.batch, bar.family].some(matches);
  };
  let count = 0;
  for (const bar of bars) {
    bar.lit = (!followed || bar.jobs.some((job) => followed.has(job)))
      && (!view.query || found(bar))
      && (!view.critical || bar.critical);
    count += bar.lit;
  }
  if (!followed && !view.query && !view.critical) return "";
  const amount = `${count} of ${bars.length} bars`;
  if (!followed) return amount;
  const others = followed.size - 1;
  const waits = others ? ` and the ${others === 1 ? "job" : others + " jobs"} it waits for` : "";
  return `${plan.jobs[view.selected].name}${waits}: ${amount}`;
}

function details(bar) {
  const lines = bar.fullness === null ? [] : [`Batch${bar.batch === null ? "" : " " + bar.batch}, filled with ${bar.fullness}`];
  if (bar.parallel !== null) lines.push(`Parallel operation ${bar.parallel}`);
  lines.push(...stepsOf(bar));
  lines.push(`${plan.machines[bar.machine].name}, ${moment(bar.start)} to ${moment(bar.end, true)} (takes ${worked(bar.work)})`);
  if (bar.person) lines.push(`By ${bar.person.name}` + (bar.freed < bar.end ? `, who attends for ${worked(bar.attended)}, until ${moment(bar.freed, true)}` : ""));
  if (pauses(bar)) lines.push(`Pauses for ${elapsed(bar.end - bar.start - bar.work)}`);
  if (bar.wait) lines.push(`What follows waits ${bar.fullness ? "up to " : ""}${elapsed(bar.wait)}`);
  if (bar.pinned) lines.push("Pinned");
  if (bar.family !== null) lines.push(`Family ${bar.family}` + (bar.setup ? `, after a setup of ${worked(bar.setup)}` : ""));
  for (const job of bar.jobs.map((number) => plan.jobs[number])) {
    if (job.due !== null) lines.push(`${job.name} is due at ${moment(job.due, true)}` + (job.late ? `, and ${elapsed(job.late)} late` : ", and on time"));
  }
  if (bar.critical) lines.push("On the critical path");
  return lines.join("\n");
}
