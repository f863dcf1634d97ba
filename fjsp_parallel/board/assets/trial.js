// A change that is not kept yet, and its effect on every order.
import { canvas } from "../../report/assets/chart/chart.js";
import { byId, element, tableRow } from "../../report/assets/chart/dom.js";
import { plan } from "../../report/assets/chart/plan.js";
import { moment, roughly } from "../../report/assets/chart/time.js";
import { figuresOf } from "./header.js";
import { inPages } from "./lists.js";
import { announce } from "./messages.js";
import { orderLink } from "./selection.js";
import { command, on, session } from "./session.js";

const endOf = (job) => Math.max(...job.bars.map((bar) => bar.end));
const heads = (...names) =>
  element("tr", {}, ...names.map((name, place) => element("th", { className: place ? "number" : "" }, name)));
const marked = (text, gain) =>
  element("div", { className: gain > 0 ? "better" : gain < 0 ? "worse" : "quiet" }, text);

function figuresTable({ figures, effect }) {
  const before = new Map(figuresOf(effect.figures));
  const rows = figuresOf(figures).filter(([name]) => !name.endsWith("bound"));
  const row = ([name, value]) =>
    tableRow([name, [before.get(name) ?? ""], [value === before.get(name) ? marked("same", 0) : value]]);
  return element("table", {}, heads("", "Before", "After"), ...rows.map(row));
}

function orderRow([number, oldEnd, wasLate]) {
  const job = plan.jobs[number];
  const gain = oldEnd - endOf(job);
  const ends = marked(
    gain ? `${roughly(Math.abs(gain))} ${gain > 0 ? "earlier" : "later"}` : "as before",
    gain,
  );
  ends.title = `From ${moment(oldEnd, true)} to ${moment(endOf(job), true)}`;
  const turned = Boolean(wasLate) !== Boolean(job.late) ? "now " : "";
  const state = job.due === null ? "" : turned + (job.late ? `${roughly(job.late)} late` : "on time");
  return tableRow([orderLink(number), [ends], [marked(state, wasLate - job.late)]]);
}

function summary(orders) {
  const count = (test) => orders.filter(([number, end, late]) => test(plan.jobs[number], end, late)).length;
  const parts = [
    [count((job, _, late) => job.late && !late), "now late"],
    [count((job, _, late) => !job.late && late), "now on time"],
    [count((job, end) => endOf(job) > end), "later"],
    [count((job, end) => endOf(job) < end), "earlier"],
    [count((job, end) => endOf(job) === end), "finishing as before"],
  ];
  return `Orders: ${parts
    .filter(([number]) => number)
    .map((part) => part.join(" "))
    .join(", ")}.`;
}

on("plan", (shown) => {
  const [panel, { effect }] = [byId("trial"), shown];
  if (!effect && panel.contains(document.activeElement)) canvas.focus();
  const isNew = panel.hidden || byId("trial-changes").children.length !== shown.trial.length;
  panel.hidden = !effect;
  if (!effect) return;
  byId("trial-changes").replaceChildren(...shown.trial.map((words) => element("li", {}, words)));
  const orders = element("table", {}, heads("Order", "Finishes", "Due date"));
  byId("effect").replaceChildren(
    figuresTable(shown),
    element("p", { className: "quiet" }, effect.moves),
    element("p", {}, element("b", {}, summary(effect.orders))),
    element("div", { id: "effect-orders" }, orders, inPages(orders, effect.orders, orderRow)),
  );
  if (isNew) panel.scrollIntoView({ block: "nearest" });
  announce(`${shown.trial.at(-1)}. ${summary(effect.orders)} Ctrl Enter keeps it, and Ctrl Z discards it.`);
});

on("status", ({ work }) => {
  byId("trial-state").textContent = work?.search ? "It may still get better…" : "";
});

export const keep = () => session.shown?.effect && command("keep", { plan: session.shown.number });
byId("keep").onclick = (event) => event.detail < 2 && keep(); // not the second of a double click
byId("discard").onclick = () => command("discard");
