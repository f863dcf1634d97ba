// Puts each new plan into the chart, before any panel looks at it.
import { canvas, render, show, showPlan } from "../../report/assets/chart/chart.js";
import { readPalette } from "../../report/assets/chart/palette.js";
import { bars, plan, span, view } from "../../report/assets/chart/plan.js";
import { on } from "./session.js";

on("plan", (shown, isNewFile) => {
  if (isNewFile) Object.assign(view, { by: "machine", selected: null });
  showPlan(shown.chart, "order");
  for (const [number, bar] of bars.entries()) bar.machines = shown.machinesFor[number];
  if (isNewFile) show(0, span());
});

canvas.role = "application";
canvas.ariaLabel = "The plan. Arrows go from bar to bar. Enter picks one up, and puts it down.";
matchMedia("(prefers-color-scheme: dark)").onchange = () => {
  if (plan) readPalette();
  render();
};
