// Where things lie on the canvas.
import { holdOf, plan, rows, shownEnd, showsSetup, showsWork, view } from "./plan.js";

export const AXIS = 26;

export function rowHeight() {
  const count = rows().length;
  if (view.height) return Math.max(22, Math.min(60, Math.floor((view.height - AXIS) / count)));
  return count <= 14 ? 40 : count <= 24 ? 28 : 20;
}

// For a canvas of this size, scrolled down by `top`.
export function frameOf(width, height, top) {
  const longest = rows().reduce((most, row) => Math.max(most, row.name.length + (row.late ? 7 : 0)), 0);
  const left = Math.min(width / 4, 200, 22 + 7.5 * longest);
  const scale = (width - left - 14) / (view.to - view.from);
  const row = rowHeight();
  return {
    width,
    height,
    left,
    scale,
    row,
    first: Math.floor(top / row),
    last: Math.min(rows().length, Math.ceil((top + height - AXIS) / row)),
    x: (time) => left + (time - view.from) * scale,
    y: (number) => AXIS + number * row - top,
    time: (x) => view.from + (x - left) / scale,
    rowAt: (y) => Math.floor((y - AXIS + top) / row),
  };
}

// The top and height of a bar in its row, which for an unlimited machine or a tool may have lanes.
export function bandOf(frame, bar, y) {
  const hold = view.by === "tool" ? holdOf(bar, rows()[frame.rowAt(y + 1)]) : undefined;
  const lanes = hold?.row.lanes ?? (view.by === "machine" ? plan.machines[bar.machine].lanes : 1);
  const height = (frame.row * 0.8 - 1) / lanes;
  if (lanes > 1) return [y + frame.row * 0.1 + (hold ?? bar).lane * height, height];
  return [Math.round(y + frame.row * 0.1), Math.round(height)];
}

export function barAt(frame, x, y) {
  const row = rows()[frame.rowAt(y)];
  if (!row || y < AXIS || x < frame.left) return undefined;
  const time = frame.time(x);
  const inLane = (bar) => {
    const [top, height] = bandOf(frame, bar, frame.y(frame.rowAt(y)));
    return !(row.lanes > 1) || (top <= y && y <= top + height);
  };
  const within = (reach) => {
    const covers = (start, end) => start - reach <= time && time <= end + reach;
    const atWork = (bar) => showsWork(bar, row) && covers(bar.start, shownEnd(bar));
    const atSetup = (bar) => showsSetup(bar, row) && covers(...bar.setupSpan);
    return [atWork, atSetup].map((is) => row.bars.find((bar) => is(bar) && inLane(bar))).find(Boolean);
  };
  return within(0) ?? within(3 / frame.scale);
}

// The number of the row that has this bar, or -1. By job, it is that of the job that is followed.
export function rowOf(bar) {
  if (view.by === "machine") return bar.machine;
  if (view.by === "person") return plan.people.indexOf(bar.person ?? bar.setter);
  if (view.by === "tool") return plan.tools.indexOf(bar.held[0]?.row);
  return bar.jobs.includes(view.selected) ? view.selected : bar.jobs[0];
}
