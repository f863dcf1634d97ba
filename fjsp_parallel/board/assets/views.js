// Switches between the charts, the late orders and the load.
import { choose, scrollToRow, viewport } from "../../report/assets/chart/chart.js";
import { byId, element } from "../../report/assets/chart/dom.js";
import { plan, view } from "../../report/assets/chart/plan.js";
import { elapsed } from "../../report/assets/chart/time.js";
import { inPages } from "./lists.js";
import { capitalised, tell } from "./messages.js";
import { orderLink } from "./selection.js";
import { get } from "./server.js";
import { on, session } from "./session.js";

const SHEETS = { late: ["late-orders", "reasons", showReasons], load: ["loads", "load", showLoad] };
export let current = "machine";
let isFetching = false;

function rankingItem(line) {
  const [time, ...cause] = line.split("  ");
  return element("li", {}, element("b", {}, time), ` · ${cause.join("  ").trim()}`);
}

function showReasons(sheet, { byJob, beyondPlanning, ranking }) {
  const reasons = new Map(byJob);
  const late = plan.worstFirst.filter((job) => plan.jobs[job].late);
  if (!late.length) {
    const hasDates = plan.jobs.some((job) => job.due !== null);
    return sheet.replaceChildren(
      element("p", {}, hasDates ? "No order is late." : "No order has a due date."),
    );
  }
  const article = (number) => {
    const job = plan.jobs[number];
    const title = element(
      "b",
      {},
      orderLink(number),
      element("span", { className: "worse" }, `, ${elapsed(job.late)} late`),
    );
    const labels = element("span", { className: "quiet" }, ["", ...job.details.filter(Boolean)].join(" · "));
    return element("article", {}, title, labels, element("p", {}, reasons.get(job.name) ?? "Ask fjsp why."));
  };
  const list = element("div");
  sheet.replaceChildren(
    element("h2", { hidden: !ranking.length }, "What costs them most time"),
    element("p", {}, beyondPlanning),
    element("ol", {}, ...ranking.map(rankingItem)),
    list,
    inPages(list, late, article),
  );
}

// The server's template has escaped every name in it.
function showLoad(sheet, { html }) {
  sheet.innerHTML = html;
}

// One request at a time, until the sheet is of the plan that is shown.
async function fillSheet() {
  if (isFetching || !SHEETS[current]) return;
  const [id, name, show] = SHEETS[current];
  const [sheet, { number }] = [byId(id), session.shown];
  if (sheet.dataset.plan === String(number)) return;
  isFetching = true;
  if (!sheet.dataset.plan) sheet.textContent = "Working it out…";
  try {
    const content = await get(`/view/${name}`);
    if (content.number === session.shown.number) show(sheet, content);
    sheet.dataset.plan = content.number === session.shown.number ? content.number : "";
    isFetching = false;
    if (content.number <= session.shown.number) fillSheet();
  } catch (error) {
    isFetching = false;
    tell(`${capitalised(error.message)}.`);
  }
}

export function switchTo(name) {
  const isEmpty = (name === "person" && !plan.people.length) || (name === "tool" && !plan.tools.length);
  current = isEmpty ? "machine" : name;
  for (const button of byId("views").children) button.ariaPressed = button.id === `by-${current}`;
  for (const [own, [id]] of Object.entries(SHEETS)) byId(id).hidden = own !== current;
  byId("chart").hidden = current in SHEETS;
  if (current in SHEETS) return fillSheet();
  const isOther = current !== view.by;
  choose({ by: current, height: viewport.clientHeight });
  if (isOther) scrollToRow(current === "job" ? (view.selected ?? 0) : 0);
}

on("plan", () => {
  const late = plan.jobs.filter((job) => job.late).length;
  byId("by-person").hidden = !plan.people.length;
  byId("by-tool").hidden = !plan.tools.length;
  byId("by-late").textContent = `Late orders (${late})`;
  fillSheet();
});
for (const button of byId("views").children) button.onclick = () => switchTo(button.id.slice("by-".length));
new ResizeObserver(() => plan && viewport.clientHeight && choose({ height: viewport.clientHeight })).observe(
  viewport,
);
