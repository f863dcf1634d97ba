// The chart on the page: what it shows, and the ways to change that.
import { byId } from "./dom.js";
import { draw } from "./draw.js";
import { AXIS, frameOf, rowHeight } from "./frame.js";
import { highlight } from "./highlight.js";
import { showLegend } from "./legend.js";
import { readPalette } from "./palette.js";
import { plan, rows, setPlan, span, view } from "./plan.js";

export const canvas = byId("gantt");
export const viewport = byId("viewport");
export let frame = null;
// What a page adds. `grab` may take a drag over, by giving an object with `move`, `drop` and `cancel`.
export const hooks = {
  overlay: null,
  chosen: null,
  picked: null,
  named: null,
  focus: null,
  grab: null,
  key: null,
};
let redrawPending = false;

// A view of the whole plan stays one, and any other stays where it is. `job` is the page's word for one.
export function showPlan(data, job = "job") {
  const wasWhole = plan === null || (view.from === 0 && view.to >= span());
  const until = view.to;
  setPlan(data);
  if (wasWhole) view.to = span() > until || span() < 0.8 * until ? span() : until;
  const sought = `Find: ${job}, machine${plan.tools.length ? " or tool" : plan.people.length ? " or person" : ""}`;
  Object.assign(byId("search"), { placeholder: sought, ariaLabel: sought });
  readPalette();
  showLegend(job);
  choose({});
}

export function render() {
  if (plan === null) return;
  const all = rows().length;
  byId("extent").style.height = `${AXIS + all * rowHeight()}px`;
  frame = frameOf(viewport.clientWidth, viewport.clientHeight, viewport.scrollTop);
  canvas.style.width = `${frame.width}px`;
  canvas.style.height = `${frame.height}px`;
  byId("more").hidden = frame.last - frame.first >= all;
  byId("more").textContent = `Rows ${frame.first + 1} to ${frame.last} of ${all}; scroll for more.`;
  if (frame.width) draw(canvas, frame, window.devicePixelRatio, hooks.overlay);
}

export function redraw() {
  if (redrawPending) return;
  redrawPending = true;
  requestAnimationFrame(() => {
    redrawPending = false;
    render();
  });
}

export function choose(change) {
  Object.assign(view, change);
  byId("status").textContent = highlight();
  hooks.chosen?.();
  render();
}

export const toggleJob = (job) => choose({ selected: job === view.selected ? null : job });

export function scrollToRow(number) {
  if (number < 0) return;
  const top = number * rowHeight();
  const least = top + rowHeight() + AXIS - viewport.clientHeight;
  const isNear =
    Math.abs(Math.min(Math.max(viewport.scrollTop, least), top) - viewport.scrollTop) <= rowHeight();
  viewport.scrollTop = isNear ? Math.min(Math.max(viewport.scrollTop, least), top) : top;
}

// There is room beyond the plan's end, so that work can be put there.
export function show(from, length) {
  const whole = span() * (hooks.grab ? 2 : 1);
  const shown = Math.min(whole, Math.max(length, whole / 1e6));
  view.from = Math.max(0, Math.min(from, whole - shown));
  view.to = view.from + shown;
  redraw();
}

// What is followed stays in view, or else the start of the plan if that is, or else the middle.
function anchor() {
  const isInView = (time) => view.from <= time && time <= view.to;
  const starts = [hooks.focus?.(), ...(plan.jobs[view.selected]?.bars ?? [])].map((bar) => bar?.start);
  return [...starts, 0].find(isInView) ?? (view.from + view.to) / 2;
}

export function zoom(factor, around = anchor()) {
  show(around - (around - view.from) / factor, (view.to - view.from) / factor);
}

export const pan = (pixels) => show(view.from + pixels / frame.scale, view.to - view.from);
