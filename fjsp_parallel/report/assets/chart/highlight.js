// Which bars stand out: those of a job, of a search, or of the critical path.
import { bars, plan, view } from "./plan.js";

function withPredecessors(job) {
  const found = new Set([job]);
  for (const member of found) for (const earlier of plan.jobs[member].after) found.add(earlier);
  return found;
}

// Also returns that in words.
export function highlight() {
  const followed = view.selected === null ? null : withPredecessors(view.selected);
  const matches = (name) => name?.toLowerCase().includes(view.query);
  // "J1" should not also find J10 to J19.
  const named = (row) => row.name.toLowerCase() === view.query;
  const exact = view.query && [...plan.jobs, ...plan.machines, ...plan.people, ...plan.tools].some(named);
  const found = (bar) => {
    const owners = [
      plan.machines[bar.machine],
      ...[bar.person, bar.setter].filter(Boolean),
      ...bar.held.map((hold) => hold.row),
      ...bar.jobs.map((job) => plan.jobs[job]),
    ];
    return exact
      ? owners.some(named)
      : [...owners.map((row) => row.name), bar.parallel, bar.batch, bar.family].some(matches);
  };
  let count = 0;
  for (const bar of bars) {
    bar.lit =
      (!followed || bar.jobs.some((job) => followed.has(job))) &&
      (!view.query || found(bar)) &&
      (!view.critical || bar.critical);
    count += bar.lit;
  }
  if (!followed && !view.query && !view.critical) return "";
  const amount = `${count} of ${bars.length} bars`;
  if (!followed) return amount;
  const others = followed.size - 1;
  const waits = others ? ` and the ${others === 1 ? "job" : `${others} jobs`} it waits for` : "";
  return `${plan.jobs[view.selected].name}${waits}: ${amount}`;
}
