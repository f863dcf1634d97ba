// The report: one plan in the chart, and the tables that go with it.
import "./chart/controls.js";
import "./printing.js";
import { choose, hooks, scrollToRow, showPlan, toggleJob, viewport } from "./chart/chart.js";
import { byId, element, tableRow } from "./chart/dom.js";
import { colourOf } from "./chart/palette.js";
import { bars, plan, stepsOf, view } from "./chart/plan.js";
import { elapsed, moment } from "./chart/time.js";

showPlan(JSON.parse(byId("plan").textContent));

const viewButtons = document.querySelectorAll("#by-machine, #by-person, #by-tool, #by-job");
const hasDates = plan.jobs.some((job) => job.due !== null);
const hasLinks = plan.jobs.some((job) => job.after.length);
const jobRows = plan.jobs.map(jobRow);

function jobRow(job, number) {
  const times = [[moment(job.bars[0].start)], [moment(job.bars.at(-1).end, true)]];
  const dates = hasDates
    ? [[job.due === null ? "" : moment(job.due, true)], [job.late ? elapsed(job.late) : ""]]
    : [];
  const after = hasLinks ? [job.after.map((earlier) => plan.jobs[earlier].name).join(", ")] : [];
  const row = tableRow([job.name, ...job.details, ...times, ...dates, ...after]);
  row.cells[0].prepend(element("i", { className: "key job", style: `background: ${colourOf(number)[0]}` }));
  row.classList.toggle("is-late", job.late > 0);
  row.tabIndex = 0;
  row.onclick = () => {
    toggleJob(number);
    if (view.by === "job") scrollToRow(number);
    viewport.scrollIntoView({ block: "nearest" });
  };
  row.onkeydown = (event) => {
    if (event.key === "Enter") row.click();
  };
  return row;
}

function pathRow(bar) {
  const person = plan.people.length ? [(bar.person ?? bar.setter)?.name ?? ""] : [];
  const times = [[moment(bar.start)], [moment(bar.end, true)]];
  return tableRow([stepsOf(bar).join(" + "), plan.machines[bar.machine].name, ...person, ...times]);
}

for (const number of plan.worstFirst) byId("jobs").tBodies[0].append(jobRows[number]);
for (const number of plan.critical) byId("path").tBodies[0].append(pathRow(bars[number]));

hooks.chosen = () => {
  for (const button of viewButtons) button.ariaPressed = button.id === `by-${view.by}`;
  document.querySelector("#jobs .selected")?.classList.remove("selected");
  jobRows[view.selected]?.classList.add("selected");
};
for (const button of viewButtons) {
  button.onclick = () => {
    choose({ by: button.id.slice("by-".length) });
    scrollToRow(view.by === "job" ? (view.selected ?? 0) : 0);
  };
}
document.onkeydown = (event) => {
  if (event.key === "Escape") choose({ selected: null });
};
