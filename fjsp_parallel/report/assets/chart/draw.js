// Draws the rows and the times that are in view, so the cost does not grow with the plan.
import { drawBar } from "./bars.js";
import { element } from "./dom.js";
import { AXIS } from "./frame.js";
import { workingSpans } from "./hours.js";
import { palette } from "./palette.js";
import { holdOf, plan, rows, shownEnd, view } from "./plan.js";
import { FONT, fitted } from "./text.js";
import { marks, moment } from "./time.js";

// An `overlay` is drawn over the bars, and under the names and the axis.
export function draw(canvas, frame, density, overlay) {
  canvas.width = frame.width * density;
  canvas.height = frame.height * density;
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  pen.font = FONT;
  pen.textBaseline = "middle";
  const shown = rows()
    .slice(frame.first, frame.last)
    .map((row, place) => [row, frame.y(frame.first + place)]);
  pen.fillStyle = palette.off;
  if (view.by === "job") shadeOffShift(pen, frame, plan.machines, AXIS, frame.height);
  else for (const [row, y] of shown) shadeOffShift(pen, frame, [row], y, frame.row - 1);
  for (const { time, isDay } of ticks(frame)) {
    pen.fillStyle = isDay ? palette.day : palette.grid;
    pen.fillRect(Math.round(frame.x(time)), AXIS, 1, frame.height);
  }
  pen.fillStyle = palette.rule;
  for (const [, y] of shown) pen.fillRect(0, y + frame.row - 1, frame.width, 1);
  const hatch = hatching(pen);
  for (const [row, y] of shown) drawRow(pen, frame, row, y, hatch);
  pen.globalAlpha = 1;
  drawNow(pen, frame);
  overlay?.(pen, frame);
  drawNames(pen, frame, shown);
  drawAxis(pen, frame);
}

export const ticks = (frame) => marks(view.from, view.to, 80 / frame.scale);

// Shades the time in which none of these machines works.
function shadeOffShift(pen, frame, machines, y, height) {
  const spans = machines.flatMap((machine) => workingSpans(machine, view.from, view.to, frame.scale));
  let since = view.from;
  for (const [start, end] of [...spans.sort((a, b) => a[0] - b[0]), [view.to, view.to]]) {
    if (start > since) pen.fillRect(frame.x(since), y, (start - since) * frame.scale, height);
    since = Math.max(since, end);
  }
}

function hatching(pen) {
  const tile = element("canvas", { width: 6, height: 6 });
  const ink = tile.getContext("2d");
  ink.fillStyle = palette.band;
  ink.fillRect(0, 0, 6, 6);
  ink.fillStyle = palette.quiet;
  for (let place = 0; place < 6; place++) ink.fillRect(place, 5 - place, 1, 1);
  return pen.createPattern(tile, "repeat");
}

// It lies within the pixel of the bar before it, and would not stand out from that.
function addsNothing(frame, bar, last) {
  const isAlike = bar.lit === last.lit && bar.lane === last.lane && !bar.pinned && !bar.setter;
  return isAlike && view.by !== "tool" && frame.x(shownEnd(bar)) < Math.floor(frame.x(last.start)) + 1.5;
}

function drawRow(pen, frame, row, y, hatch) {
  pen.globalAlpha = 1;
  pen.fillStyle = hatch;
  for (const [start, end] of row.downtime ?? [])
    pen.fillRect(frame.x(start), y, (end - start) * frame.scale, frame.row - 1);
  let last = null;
  for (const bar of row.bars) {
    if (bar.end < view.from || (holdOf(bar, row)?.since ?? bar.setupSpan?.[0] ?? bar.start) > view.to)
      continue;
    if (last && addsNothing(frame, bar, last)) continue;
    drawBar(pen, frame, bar, row, y);
    last = bar;
  }
  if (view.by === "job" && row.due !== null) {
    pen.globalAlpha = 1;
    pen.fillStyle = row.late ? palette.late : palette.ink;
    pen.textAlign = "center";
    pen.fillText("▼", frame.x(row.due), y + 5);
    pen.fillRect(frame.x(row.due) - 0.5, y, 1, frame.row);
  }
}

function drawNow(pen, frame) {
  if (plan.now === null) return;
  pen.fillStyle = palette.paper;
  pen.globalAlpha = 0.35;
  pen.fillRect(0, AXIS, frame.x(plan.now), frame.height);
  pen.globalAlpha = 1;
  pen.fillStyle = palette.ink;
  pen.fillRect(frame.x(plan.now) - 1, AXIS, 2, frame.height);
}

function drawNames(pen, frame, shown) {
  pen.fillStyle = palette.paper;
  pen.fillRect(0, 0, frame.left - 1, frame.height);
  pen.textAlign = "left";
  for (const [row, y] of shown) {
    pen.fillStyle = row.late ? palette["late-text"] : palette.ink;
    pen.fillText(
      fitted(pen, row.name + (row.late ? " (late)" : ""), frame.left - 12, 1),
      8,
      y + frame.row / 2,
    );
  }
}

function drawAxis(pen, frame) {
  pen.fillStyle = palette.band;
  pen.fillRect(0, 0, frame.width, AXIS);
  pen.textAlign = "center";
  const nowAt = plan.now === null ? -Infinity : frame.x(plan.now);
  let taken = 0;
  for (const { time, label, isDay } of ticks(frame)) {
    const half = pen.measureText(label).width / 2 + 4;
    const x = Math.min(Math.max(frame.x(time), half), frame.width - half);
    if (x - half < taken || Math.abs(x - nowAt) < half + (plan.clock ? 70 : 24)) continue;
    pen.fillStyle = isDay ? palette.ink : palette.quiet;
    pen.fillText(label, x, AXIS / 2);
    taken = x + half;
  }
  pen.fillStyle = palette.ink;
  if (nowAt >= frame.left)
    pen.fillText(`now ${moment(plan.now)}`, Math.max(nowAt, plan.clock ? 70 : 0), AXIS / 2);
}
