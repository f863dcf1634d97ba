// A bar in words.
import { pauses, plan, stepsOf } from "./plan.js";
import { elapsed, moment, worked } from "./time.js";

export function details(bar) {
  const lines =
    bar.fullness === null
      ? []
      : [`Batch${bar.batch === null ? "" : ` ${bar.batch}`}, filled with ${bar.fullness}`];
  if (bar.parallel !== null) lines.push(`Parallel operation ${bar.parallel}`);
  lines.push(...stepsOf(bar));
  lines.push(
    `${plan.machines[bar.machine].name}, ${moment(bar.start)} to ${moment(bar.end, true)} (takes ${worked(bar.work)})`,
  );
  if (bar.person)
    lines.push(
      `By ${bar.person.name}` +
        (bar.freed < bar.end
          ? `, who attends for ${worked(bar.attended)}, until ${moment(bar.freed, true)}`
          : ""),
    );
  if (bar.held.length) lines.push(`Holds ${bar.held.map((hold) => hold.row.name).join(", ")}`);
  if (bar.setter) {
    const change = (bar.before && ` from ${bar.before}`) + (bar.after && ` to ${bar.after}`);
    const [start, end] = bar.setupSpan;
    lines.push(`Set up${change} by ${bar.setter.name}, ${moment(start)} to ${moment(end, true)}`);
  } else if (bar.setup && bar.family === null) lines.push(`After a setup of ${worked(bar.setup)}`);
  if (pauses(bar)) lines.push(`Pauses for ${elapsed(bar.end - bar.start - bar.work)}`);
  if (bar.wait) lines.push(`What follows waits ${bar.fullness ? "up to " : ""}${elapsed(bar.wait)}`);
  if (bar.pinned) lines.push("Pinned");
  if (bar.family !== null)
    lines.push(`Family ${bar.family}${bar.setup ? `, after a setup of ${worked(bar.setup)}` : ""}`);
  for (const job of bar.jobs.map((number) => plan.jobs[number])) {
    if (job.due !== null)
      lines.push(
        `${job.name} is due at ${moment(job.due, true)}` +
          (job.late ? `, and ${elapsed(job.late)} late` : ", and on time"),
      );
  }
  if (bar.critical) lines.push("On the critical path");
  return lines;
}
