// Times as people read them, the marks of the axis, and when a machine works.
const clock = plan.clock;
const DAY = 86400;
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

// The shop's clock has no zone and no summer time, which is how UTC behaves.
const dateAt = (time) => new Date(Date.parse(`${clock.start}Z`) + Math.round(time * clock.unit * 1000));
const isMidnight = (date) => date.getTime() % (DAY * 1000) === 0;
const hourOf = (date) => date.toUTCString().slice(-12, date.getUTCSeconds() ? -4 : -7);

function dayOf(date) {
  const year = date.getUTCFullYear() === dateAt(0).getUTCFullYear() ? "" : ` ${date.getUTCFullYear()}`;
  return `${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}${year}`;
}

// What is `closing` at midnight does so at 24:00 of the day before.
function moment(time, closing = false) {
  if (!clock) return rounded(time);
  const date = dateAt(time);
  return closing && isMidnight(date) ? `${dayOf(new Date(date - 1))} 24:00` : `${dayOf(date)} ${hourOf(date)}`;
}

function inUnits(time, units) {
  if (!clock) return rounded(time);
  let left = Math.round(time * clock.unit * 1000) / 1000;
  const parts = [];
  for (const [seconds, unit] of units) {
    if (left >= seconds) parts.push(`${Math.floor(left / seconds)} ${unit}`);
    left %= seconds;
  }
  return [...parts, ...(left ? [`${Number(left.toFixed(3))} s`] : [])].join(" ") || "0";
}

const elapsed = (time) => inUnits(time, [[DAY, "d"], [3600, "h"], [60, "min"]]);
const worked = (time) => inUnits(time, [[3600, "h"], [60, "min"]]);

// Round numbers; with a clock, round times of day, midnights or Mondays.
function marks(from, to, least) {
  const power = 10 ** Math.floor(Math.log10(least));
  const week = clock?.steps.at(-1);
  const seconds = clock && (clock.steps.find((step) => step >= least * clock.unit) ?? Math.ceil((least * clock.unit) / week) * week);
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

// The working spans between two times. Zoomed out too far to see a night, it is all one.
function workingSpans(machine, from, to, scale) {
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
      for (const [opens, closes] of hours.week) add(Math.max(week + opens, since), Math.min(week + closes, until));
    }
  });
  return spans;
}

// When work on a bar goes on: while it is attended, its person must be on shift too.
function workedSpans(bar, end, scale) {
  const machine = plan.machines[bar.machine];
  const freed = bar.person ? bar.freed : bar.start;
  const shifts = freed > bar.start ? workingSpans(bar.person, bar.start, freed, scale) : [];
  const spans = shifts.flatMap(([from, to]) => workingSpans(machine, from, to, scale));
  const alone = freed < end ? workingSpans(machine, freed, end, scale) : [];
  if (spans.length && spans.at(-1)[1] === alone[0]?.[0]) alone[0][0] = spans.pop()[0];
  return spans.length + alone.length ? [...spans, ...alone] : [[bar.start, end]];
}
