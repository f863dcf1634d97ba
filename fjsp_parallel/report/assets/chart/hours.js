// When machines and people work.
import { plan } from "./plan.js";

// The working spans between two times. Zoomed out too far to see a night, it is all one.
export function workingSpans(machine, from, to, scale) {
  const hours = plan.hours[machine.hours];
  if (!hours || from >= to || (hours.weekLength && hours.weekLength * scale < 30)) return [[from, to]];
  const spans = [];
  const add = (start, end) => {
    if (start >= end) return;
    if (spans.at(-1)?.[1] >= start - 1e-9) spans.at(-1)[1] = end;
    else spans.push([start, end]);
  };
  hours.eras.forEach(([start, mode], number) => {
    const [since, until] = [Math.max(start, from), Math.min(hours.eras[number + 1]?.[0] ?? to, to)];
    if (mode === "ON") add(since, until);
    if (mode !== "WEEKLY") return;
    for (let week = since - (since % hours.weekLength); week < until; week += hours.weekLength) {
      for (const [opens, closes] of hours.week)
        add(Math.max(week + opens, since), Math.min(week + closes, until));
    }
  });
  return spans;
}

const together = (rows, from, to, scale) =>
  rows.reduce((spans, row) => spans.flatMap((span) => workingSpans(row, ...span, scale)), [[from, to]]);

export const setupSpans = (bar, scale) =>
  together([plan.machines[bar.machine], bar.setter].filter(Boolean), ...bar.setupSpan, scale);

// When work on a bar goes on: its crews must be on shift too, and its person while it is attended.
export function workedSpans(bar, end, scale) {
  const needed = [plan.machines[bar.machine], ...bar.held.map((hold) => hold.row)];
  const freed = bar.person ? bar.freed : bar.start;
  const spans = freed > bar.start ? together([bar.person, ...needed], bar.start, freed, scale) : [];
  const alone = freed < end ? together(needed, freed, end, scale) : [];
  if (spans.length && spans.at(-1)[1] === alone[0]?.[0]) alone[0][0] = spans.pop()[0];
  return spans.length + alone.length ? [...spans, ...alone] : [[bar.start, end]];
}
