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

// When work on a bar goes on: while it is attended, its person must be on shift too.
export function workedSpans(bar, end, scale) {
  const machine = plan.machines[bar.machine];
  const freed = bar.person ? bar.freed : bar.start;
  const shifts = freed > bar.start ? workingSpans(bar.person, bar.start, freed, scale) : [];
  const spans = shifts.flatMap(([from, to]) => workingSpans(machine, from, to, scale));
  const alone = freed < end ? workingSpans(machine, freed, end, scale) : [];
  if (spans.length && spans.at(-1)[1] === alone[0]?.[0]) alone[0][0] = spans.pop()[0];
  return spans.length + alone.length ? [...spans, ...alone] : [[bar.start, end]];
}
