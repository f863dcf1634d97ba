// The operation and the order that the planner has chosen, and the forms that change them.
import { choose, hooks, scrollToRow, show } from "../../report/assets/chart/chart.js";
import { details } from "../../report/assets/chart/details.js";
import { byId, element } from "../../report/assets/chart/dom.js";
import { rowOf } from "../../report/assets/chart/frame.js";
import { plan, shownEnd, stepsOf, view } from "../../report/assets/chart/plan.js";
import { elapsed, moment } from "../../report/assets/chart/time.js";
import { form, isoOf, momentIn, setMoment, setOptions } from "./fields.js";
import { announce, capitalised } from "./messages.js";
import { change, on, session } from "./session.js";

// By job and step, as each new plan has new bars.
let step = null;
let shownStart = "";
let shownDue = "";

export const barOf = ([job, number]) =>
  plan.jobs[job]?.bars.find((bar) => bar.steps[bar.jobs.indexOf(job)] === number);
export const selectedBar = () => (step && barOf(step)) ?? null;
export const selectedStep = () => step;
const namedSteps = (bar) =>
  bar.jobs.map((job, place) => ({ job: plan.jobs[job].name, step: bar.steps[place] }));
export const pin = (bar, machine, start) => change("pin", { steps: namedSteps(bar), machine, start });
export const unpin = (bar) => change("unpin", { steps: namedSteps(bar) });

export function select(bar, job = bar?.jobs[0] ?? null) {
  step = bar && [job, bar.steps[bar.jobs.indexOf(job)]];
  choose({ selected: job });
  showSelection(true);
  if (bar) announce(details(bar).join(". "));
}

export function reveal(from, to, row) {
  const length = view.to - view.from;
  if (from < view.from || from > view.to - length / 20)
    show(from - Math.max(length / 10, (length - (to - from)) / 2), length);
  scrollToRow(row);
}

export function goTo(bar, job) {
  select(bar, job);
  reveal(bar.start, shownEnd(bar), rowOf(bar));
}

export function orderLink(job) {
  const onclick = () => {
    select(null, job);
    if (view.by === "job") scrollToRow(job);
    byId("order-form").elements.priority.focus();
  };
  return element("button", { className: "link", onclick }, plan.jobs[job].name);
}

const paragraphs = (lines) => lines.map((line) => element("p", {}, line));
const dueIn = ({ day, hour }) =>
  plan.clock ? day.value + (day.value && hour.value && `T${hour.value}`) : day.value;

const fillPin = form(byId("pin-form"), ({ machine, start }) =>
  pin(selectedBar(), machine.value, start.value === shownStart ? selectedBar().start : momentIn(start)),
);
const fillOrder = form(byId("order-form"), (fields) => {
  const text = dueIn(fields);
  const due = text === shownDue ? {} : { due: plan.clock || !text ? text : Number(text) };
  return change("order", { job: plan.jobs[view.selected].name, priority: fields.priority.value, ...due });
});

function showOperation(bar, isNew) {
  const steps = stepsOf(bar);
  const isOfOrder = (line) => bar.jobs.some((job) => line.startsWith(`${plan.jobs[job].name} is due`));
  const lines = details(bar).filter((line) => !steps.includes(line) && !isOfOrder(line));
  byId("operation-title").textContent = steps.join(" + ");
  byId("operation-details").replaceChildren(
    ...paragraphs(bar.machines.length ? lines : [...lines, "It has started, and stays."]),
  );
  byId("pin-form").hidden = !bar.machines.length;
  byId("unpin").hidden = !bar.pinned;
  fillPin(isNew, ({ machine, start }) => {
    setOptions(
      machine,
      bar.machines.map((number) => plan.machines[number].name),
      plan.machines[bar.machine].name,
    );
    setMoment(start, bar.start);
    shownStart = start.value;
  });
}

// A date alone is the end of its day.
function setDue({ day, hour }, due) {
  hour.hidden = !plan.clock;
  day.required = due !== null;
  Object.assign(day, plan.clock ? { type: "date", step: "1" } : { type: "number", step: "any" });
  if (due === null || !plan.clock) [day.value, hour.value] = [due ?? "", ""];
  else if (isoOf(due).endsWith("T00:00:00"))
    [day.value, hour.value] = [isoOf(due - 1 / plan.clock.unit).slice(0, 10), ""];
  else [day.value, hour.value] = isoOf(due).slice(0, 16).split("T");
  shownDue = dueIn({ day, hour });
}

function showOrder(number, isNew) {
  const [job, { shown }] = [plan.jobs[number], session];
  const labels = shown.details
    .map((name, place) => [name, job.details[place]])
    .filter(([name, text]) => text && name !== "priority");
  const state = job.late ? `, ${elapsed(job.late)} late` : job.due === null ? "" : ", on time";
  const about = labels.map(([name, text]) => `${capitalised(name)} ${text}`).join(", ");
  byId("order-title").textContent = `Order ${job.name}`;
  byId("order-details").replaceChildren(
    ...paragraphs([about, `Finishes ${moment(job.bars.at(-1).end, true)}${state}`]),
  );
  byId("dates-ignored").hidden = shown.objective !== "makespan";
  fillOrder(isNew, (fields) => {
    setOptions(fields.priority, shown.priorities, shown.priorityOf[number]);
    setDue(fields, job.due);
  });
}

function showSelection(isNew) {
  const bar = selectedBar();
  byId("selection").hidden = view.selected === null;
  byId("hint").hidden = view.selected !== null || Boolean(session.shown.effect);
  byId("operation").hidden = !bar;
  if (bar) showOperation(bar, isNew);
  if (view.selected !== null) showOrder(view.selected, isNew);
  if (isNew && !session.shown.effect) byId("selection").scrollIntoView({ block: "nearest" });
}

hooks.picked = select;
hooks.focus = selectedBar;
hooks.chosen = () => {
  if (view.selected !== null || !plan) return;
  step = null;
  showSelection(false);
};
on("plan", () => showSelection(false));
byId("unpin").onclick = () => unpin(selectedBar());
