// What the planner is looking at outlasts a reload. All else is with the server.
import { show, viewport } from "../../report/assets/chart/chart.js";
import { view } from "../../report/assets/chart/plan.js";
import { barOf, select, selectedStep } from "./selection.js";
import { on, session } from "./session.js";
import { current, switchTo } from "./views.js";

on("plan", (_, isNewFile) => {
  if (!isNewFile) return;
  const seen = JSON.parse(sessionStorage.getItem("seen"));
  if (seen?.file !== session.status.work.file) return switchTo("machine");
  switchTo(seen.current);
  show(seen.from, seen.to - seen.from);
  select((seen.step && barOf(seen.step)) ?? null, seen.job);
  viewport.scrollTop = seen.top;
});

window.addEventListener("pagehide", () => {
  const { from, to, selected: job } = view;
  const seen = {
    file: session.status?.work?.file,
    current,
    from,
    to,
    job,
    step: selectedStep(),
    top: viewport.scrollTop,
  };
  sessionStorage.setItem("seen", JSON.stringify(seen));
});
