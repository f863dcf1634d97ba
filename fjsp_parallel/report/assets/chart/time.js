// Times as people read them, and the marks of the axis.
import { plan } from "./plan.js";

const DAY = 86400;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export const rounded = (number) => String(Number(number.toPrecision(14)));
// The shop's clock has no zone and no summer time, which is how UTC behaves.
export const dateAt = (time) =>
  new Date(Date.parse(`${plan.clock.start}Z`) + Math.round(time * plan.clock.unit * 1000));
const isMidnight = (date) => date.getTime() % (DAY * 1000) === 0;
const hourOf = (date) => date.toUTCString().slice(-12, date.getUTCSeconds() ? -4 : -7);

function dayOf(date) {
  const year = date.getUTCFullYear() === dateAt(0).getUTCFullYear() ? "" : ` ${date.getUTCFullYear()}`;
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}${year}`;
}

// What is `closing` at midnight does so at 24:00 of the day before.
export function moment(time, closing = false) {
  if (!plan.clock) return rounded(time);
  const date = dateAt(time);
  return closing && isMidnight(date)
    ? `${dayOf(new Date(date - 1))} 24:00`
    : `${dayOf(date)} ${hourOf(date)}`;
}

function inUnits(time, units) {
  if (!plan.clock) return rounded(time);
  let left = Math.round(time * plan.clock.unit * 1000) / 1000;
  const parts = [];
  for (const [seconds, unit] of units) {
    if (left >= seconds) parts.push(`${Math.floor(left / seconds)} ${unit}`);
    left %= seconds;
  }
  return [...parts, ...(left ? [`${Number(left.toFixed(3))} s`] : [])].join(" ") || "0";
}

export const elapsed = (time) =>
  inUnits(time, [
    [DAY, "d"],
    [3600, "h"],
    [60, "min"],
  ]);
// In its two largest units.
export const roughly = (time) => elapsed(time).split(" ").slice(0, 4).join(" ");
export const worked = (time) =>
  inUnits(time, [
    [3600, "h"],
    [60, "min"],
  ]);

// Round numbers; with a clock, round times of day, midnights or Mondays.
export function marks(from, to, least) {
  const { clock } = plan;
  const power = 10 ** Math.floor(Math.log10(least));
  const week = clock?.steps.at(-1);
  const seconds =
    clock &&
    (clock.steps.find((step) => step >= least * clock.unit) ?? Math.ceil((least * clock.unit) / week) * week);
  const step = clock ? seconds / clock.unit : power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const lead = clock ? clock.sinceMonday / clock.unit : 0;
  const first = Math.ceil((from + lead) / step);
  return Array.from({ length: Math.floor((to + lead) / step) - first + 1 }, (_, place) => {
    const time = (first + place) * step - lead;
    if (!clock) return { time, label: rounded(time) };
    const date = dateAt(time);
    if (isMidnight(date)) return { time, label: dayOf(date), isDay: true };
    return { time, label: place ? hourOf(date) : moment(time) };
  });
}
