// Connects the buttons, the pointer and the keys to the chart.
import {
  canvas,
  choose,
  frame,
  hooks,
  pan,
  redraw,
  scrollToRow,
  show,
  toggleJob,
  viewport,
  zoom,
} from "./chart.js";
import { details } from "./details.js";
import { byId } from "./dom.js";
import { AXIS, barAt } from "./frame.js";
import { plan, rows, span, view } from "./plan.js";

const tooltip = byId("tooltip");
const LEAST_DRAG = 4;
let press = null;

export function showTooltip(lines, x, y) {
  tooltip.hidden = !lines;
  if (!lines) return;
  tooltip.textContent = lines.join("\n");
  tooltip.style.left = `${Math.max(0, Math.min(x + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  const below = y + 20;
  tooltip.style.top = `${below + tooltip.offsetHeight > innerHeight ? below - tooltip.offsetHeight - 40 : below}px`;
}

function hover(event) {
  const bar = barAt(frame, event.offsetX, event.offsetY);
  canvas.style.cursor = bar ? (hooks.grab ? "move" : "pointer") : "grab";
  showTooltip(bar && details(bar), event.clientX, event.clientY);
}

function click({ offsetX: x, offsetY: y }) {
  const row = frame.rowAt(y);
  if (hooks.named && view.by !== "job" && x < frame.left && y >= AXIS && rows()[row])
    return hooks.named(rows()[row]);
  const bar = barAt(frame, x, y);
  const stripe = bar?.jobs[Math.floor(((y - frame.y(row)) / frame.row) * bar.jobs.length)];
  const job = view.by === "job" && plan.jobs[row] && y >= AXIS ? row : (stripe ?? null);
  if (hooks.picked) hooks.picked(bar ?? null, job);
  else toggleJob(job);
}

function panning({ clientX }) {
  let last = clientX;
  const move = (event) => {
    pan(last - event.clientX);
    last = event.clientX;
  };
  return { move };
}

canvas.onpointerdown = (event) => {
  if (event.button !== 0) return;
  const { offsetX, offsetY, clientX, clientY } = event;
  press = {
    bar: barAt(frame, offsetX, offsetY),
    time: frame.time(offsetX),
    row: frame.rowAt(offsetY),
    clientX,
    clientY,
    drag: null,
  };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  if (!press) return hover(event);
  if (!press.drag && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < LEAST_DRAG)
    return;
  showTooltip(null);
  press.drag ??= (press.bar && hooks.grab?.(press)) || panning(press);
  press.drag.move(event);
};
canvas.onpointerup = (event) => {
  if (press?.drag) press.drag.drop?.(event);
  else if (press) click(event);
  press = null;
};
canvas.onpointercancel = () => {
  press?.drag?.cancel?.();
  press = null;
};
canvas.onpointerleave = () => showTooltip(null);

function wheel(event) {
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 300), frame.time(event.offsetX));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX);
  else return;
  event.preventDefault();
}

const KEYS = {
  "+": () => zoom(2),
  "-": () => zoom(0.5),
  ArrowLeft: () => pan(-120),
  ArrowRight: () => pan(120),
};
canvas.onkeydown = (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (hooks.key?.(event)) event.preventDefault();
  else KEYS[event.key]?.();
};
canvas.addEventListener("wheel", wheel, { passive: false });

byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("fit").onclick = () => show(0, span());
byId("critical").onchange = (event) => choose({ critical: event.target.checked });
byId("search").oninput = (event) => {
  choose({ query: event.target.value.trim().toLowerCase(), selected: null });
  scrollToRow(rows().findIndex((row) => row.bars.some((bar) => bar.lit)));
};
viewport.onscroll = redraw;
window.addEventListener("resize", redraw);
