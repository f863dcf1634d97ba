// Where a bar that is being moved would land. A place has a `time`, and the `start` to ask for.
import { frame } from "../../report/assets/chart/chart.js";
import { workingSpans } from "../../report/assets/chart/hours.js";
import { plan } from "../../report/assets/chart/plan.js";
import { rounded } from "../../report/assets/chart/time.js";
import { isoOf } from "./fields.js";

const REACH = 6;
const STEPS = [1, 10, 60, 300, 900, 1800, 3600, 14400, 86400];
const WEEK = 7 * 86400;
const spansOf = (machine, from, to) => workingSpans(plan.machines[machine], Math.max(0, from), to, Infinity);

// Round times, at least so many pixels apart. Whole times stay whole.
function gridStep(pixels) {
  const least = pixels / frame.scale;
  if (plan.clock) return (STEPS.find((step) => step >= least * plan.clock.unit) ?? WEEK) / plan.clock.unit;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  return Number.isInteger(plan.makespan) ? Math.max(1, step) : step;
}

// A date is exact where a sum of fractions is not.
const placeAt = (time) => ({ time, start: plan.clock ? isoOf(time) : Number(rounded(time)) });
export const exactly = (time) => ({ time, start: time });

function onGrid(time, step, round) {
  const lead = plan.clock ? plan.clock.sinceMonday / plan.clock.unit : 0;
  const [mark, first] = [round((time + lead) / step) * step - lead, plan.now ?? 0];
  return mark <= first ? exactly(first) : placeAt(mark);
}

// It is drawn to its own start, to the end of other work, and to the start of a shift.
export function placeNear(bar, machine, time) {
  const reach = REACH / frame.scale;
  const isNear = (place) => Math.abs(place.time - time) < reach;
  if (isNear(exactly(bar.start))) return exactly(bar.start);
  const before = bar.jobs.flatMap((job) => plan.jobs[job].bars.filter((own) => own.end <= bar.start));
  const ends = [...plan.machines[machine].bars, ...before]
    .filter((other) => other !== bar)
    .map((other) => exactly(other.end));
  const shifts = spansOf(machine, time - 2 * reach, time + reach).map(([start]) => placeAt(start));
  const near = [...ends, ...shifts].filter((place) => isNear(place) && worksAt(machine, place.time));
  near.sort((a, b) => Math.abs(a.time - time) - Math.abs(b.time - time));
  return near[0] ?? onGrid(time, gridStep(3), Math.round);
}

// A step later (1) or earlier (-1), over any time in which the machine does not work.
export function placeBeside(machine, time, way) {
  const step = gridStep(8);
  const next = (from) =>
    way > 0 ? onGrid(from + step * 1.001, step, Math.floor) : onGrid(from - step * 1.001, step, Math.ceil);
  const place = next(time);
  if (worksAt(machine, place.time)) return place;
  const far = plan.clock ? (8 * WEEK) / plan.clock.unit : plan.makespan;
  const span =
    way > 0 ? spansOf(machine, place.time, time + far)[0] : spansOf(machine, time - far, place.time).at(-1);
  if (!span) return place;
  return way > 0 || next(span[1]).time < span[0] ? placeAt(span[0]) : next(span[1]);
}

export const worksAt = (machine, time) => spansOf(machine, time, time + 1)[0]?.[0] < time + 1e-6;

// Where it would work, if it takes as long as it does now.
export function piecesAt(bar, machine, time) {
  let left = bar.work;
  const until = frame.time(frame.width);
  const pieces = [];
  for (const [start, end] of spansOf(machine, time, until)) {
    if (left > 0) pieces.push([start, Math.min(end, start + left)]);
    left -= end - start;
  }
  return pieces;
}
