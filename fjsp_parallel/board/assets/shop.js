// What holds for the whole shop: its downtime and pins, the aim, and how far the week has gone.
import { hooks } from "../../report/assets/chart/chart.js";
import { byId, element } from "../../report/assets/chart/dom.js";
import { bars, plan, stepsOf } from "../../report/assets/chart/plan.js";
import { moment, rounded } from "../../report/assets/chart/time.js";
import { form, momentIn, setMoment, setOptions } from "./fields.js";
import { inPages } from "./lists.js";
import { goTo, unpin } from "./selection.js";
import { change, on } from "./session.js";

const fillDown = form(byId("down-form"), ({ name, from, to }) =>
  change("down", { name: name.value, from: momentIn(from), to: momentIn(to) }),
);
// A buffer is in days where the plan has a clock.
const bufferUnit = () => (plan.clock ? 86400 / plan.clock.unit : 1);
const fillObjective = form(byId("objective-form"), ({ objective, prefer, within, buffer }) =>
  change("objective", {
    objective: objective.value,
    prefer: prefer.value,
    within: Number(within.value),
    ...(buffer.value && { just_in_time: Number(rounded(buffer.value * bufferUnit())) }),
  }),
);
const fillNow = form(byId("now-form"), ({ time }) => change("now", { time: momentIn(time) }));

function showList(id, countId, items, build) {
  const list = byId(id);
  const hadFocus = list.contains(document.activeElement);
  byId(countId).textContent = `(${items.length})`;
  list.replaceChildren();
  list.nextElementSibling?.remove();
  list.after(inPages(list, items, build));
  if (hadFocus) list.closest("details").querySelector("summary").focus();
}

function windowItem([name, from, to]) {
  const remove = element("button", { onclick: () => change("up", { name, from, to }) }, "Remove");
  return element("li", {}, `${name}, ${moment(from)} to ${moment(to, true)}`, remove);
}

function pinItem(bar) {
  const words = `${stepsOf(bar).join(" + ")}: ${plan.machines[bar.machine].name}, ${moment(bar.start)}`;
  const link = element("button", { className: "link", onclick: () => goTo(bar) }, words);
  return element(
    "li",
    {},
    link,
    element("button", { onclick: () => unpin(bar), disabled: !bar.machines.length }, "Unpin"),
  );
}

hooks.named = (row) => {
  const { name, from } = byId("down-form").elements;
  byId("downtime").open = true;
  name.value = row.name;
  from.focus();
  byId("down-form").scrollIntoView({ block: "nearest" });
};

on("plan", (shown, isNewFile) => {
  const rows = [...plan.machines, ...plan.people, ...plan.tools];
  const now = plan.now ?? 0;
  showList(
    "windows",
    "downtime-count",
    rows.flatMap((row) => row.downtime.map((span) => [row.name, ...span])),
    windowItem,
  );
  showList(
    "pin-list",
    "pin-count",
    bars.filter((bar) => bar.pinned),
    pinItem,
  );
  fillDown(isNewFile, ({ name, from, to }) => {
    setOptions(
      name,
      rows.map((row) => row.name),
    );
    setMoment(from, now);
    setMoment(to, now + (plan.clock ? (8 * 3600) / plan.clock.unit : Math.ceil(plan.makespan / 10)));
  });
  fillObjective(isNewFile, ({ objective, prefer, within, buffer }) => {
    objective.value = shown.objective;
    prefer.value = shown.prefer;
    within.value = shown.within || "";
    buffer.value = shown.justInTime === null ? "" : rounded(shown.justInTime / bufferUnit());
    byId("buffer-unit").textContent = plan.clock ? "many days" : "long";
  });
  fillNow(isNewFile, ({ time }) => setMoment(time, now));
});
