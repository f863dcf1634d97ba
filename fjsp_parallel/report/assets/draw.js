// Draws the rows and the times that are in view, so the cost does not grow with the plan.
const AXIS = 26;
const FONT = "12px system-ui, sans-serif";
const LATE = "#d55e00";

const rowHeight = () => (rows().length <= 14 ? 40 : rows().length <= 24 ? 28 : 20);

function fitted(pen, text, room, least) {
  const width = pen.measureText(text).width;
  if (width <= room) return text;
  const letters = Array.from(text);
  const kept = Math.floor((letters.length * (room - 12)) / width);
  return kept >= least ? letters.slice(0, kept).join("") + "…" : "";
}

// Where things lie on a canvas of this size, scrolled down by `top`.
function frameOf(width, height, top) {
  const longest = rows().reduce((most, row) => Math.max(most, row.name.length + (row.late ? 7 : 0)), 0);
  const left = Math.min(width / 4, 200, 22 + 7.5 * longest);
  const scale = (width - left - 14) / (view.to - view.from);
  const row = rowHeight();
  return {
    width, height, left, scale, row,
    first: Math.floor(top / row),
    last: Math.min(rows().length, Math.ceil((top + height - AXIS) / row)),
    x: (time) => left + (time - view.from) * scale,
    y: (number) => AXIS + number * row - top,
    time: (x) => view.from + (x - left) / scale,
    rowAt: (y) => Math.floor((y - AXIS + top) / row),
  };
}

function draw(canvas, frame, density) {
  canvas.width = frame.width * density;
  canvas.height = frame.height * density;
  const pen = canvas.getContext("2d");
  pen.scale(density, density);
  pen.font = FONT;
  pen.textBaseline = "middle";
  const shown = rows().slice(frame.first, frame.last).map((row, place) => [row, frame.y(frame.first + place)]);
  pen.fillStyle = "#e3e6ea";
  if (view.byJob) shadeOffShift(pen, frame, plan.machines, AXIS, frame.height);
  else for (const [row, y] of shown) shadeOffShift(pen, frame, [row], y, frame.row - 1);
  for (const { time, isDay } of ticks(frame)) {
    pen.fillStyle = isDay ? "#b8c0ca" : "#d9dee4";
    pen.fillRect(Math.round(frame.x(time)), AXIS, 1, frame.height);
  }
  pen.fillStyle = "#e6e9ed";
  for (const [, y] of shown) pen.fillRect(0, y + frame.row - 1, frame.width, 1);
  const hatch = hatching(pen);
  for (const [row, y] of shown) drawRow(pen, frame, row, y, hatch);
  pen.globalAlpha = 1;
  drawNow(pen, frame);
  drawNames(pen, frame, shown);
  drawAxis(pen, frame);
}

const ticks = (frame) => marks(view.from, view.to, 80 / frame.scale);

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
  const tile = Object.assign(document.createElement("canvas"), { width: 6, height: 6 });
  const ink = tile.getContext("2d");
  ink.fillStyle = "#eee";
  ink.fillRect(0, 0, 6, 6);
  ink.fillStyle = "#888";
  for (let place = 0; place < 6; place++) ink.fillRect(place, 5 - place, 1, 1);
  return pen.createPattern(tile, "repeat");
}

function drawRow(pen, frame, row, y, hatch) {
  pen.globalAlpha = 1;
  pen.fillStyle = hatch;
  for (const [start, end] of row.downtime ?? []) pen.fillRect(frame.x(start), y, (end - start) * frame.scale, frame.row - 1);
  for (const bar of row.bars) {
    if (bar.end >= view.from && (bar.setupSpan?.[0] ?? bar.start) <= view.to) drawBar(pen, frame, bar, y);
  }
  if (view.byJob && row.due !== null) {
    pen.globalAlpha = 1;
    pen.fillStyle = row.late ? LATE : "#1b2430";
    pen.textAlign = "center";
    pen.fillText("▼", frame.x(row.due), y + 5);
    pen.fillRect(frame.x(row.due) - 0.5, y, 1, frame.row);
  }
}

// The top and height of a bar in its row, which on an unlimited machine has several lanes.
function bandOf(frame, bar, y) {
  const lanes = view.byJob || view.byPerson ? 1 : plan.machines[bar.machine].lanes;
  const height = (frame.row * 0.8 - 1) / lanes;
  return [y + frame.row * 0.1 + (lanes > 1 ? bar.lane * height : 0), height];
}

// Where work pauses, a bar thins to a line.
function drawBar(pen, frame, bar, y) {
  const [top, height] = bandOf(frame, bar, y);
  const spans = (from, to) => workingSpans(plan.machines[bar.machine], from, to, frame.scale);
  const line = (from, to, thick) => pen.fillRect(frame.x(from), top + (height - thick) / 2, (to - from) * frame.scale, thick);
  pen.globalAlpha = bar.lit ? 1 : 0.13;
  pen.fillStyle = "#555";
  if (bar.setup && !view.byJob && !view.byPerson) for (const [from, to] of spans(...bar.setupSpan)) line(from, to, 5);
  const pieces = pauses(bar) ? workedSpans(bar, shownEnd(bar), frame.scale) : [[bar.start, shownEnd(bar)]];
  pen.fillStyle = colourOf(bar.jobs[0])[0];
  pieces.slice(1).forEach(([resume], place) => line(pieces[place][1], resume, Math.min(4, height / 3)));
  const longest = pieces.reduce((most, piece) => (piece[1] - piece[0] > most[1] - most[0] ? piece : most));
  for (const piece of pieces) drawPiece(pen, frame, bar, piece, top, height, piece === longest);
  if (!bar.pinned) return;
  pen.fillStyle = "#000";
  pen.textAlign = "center";
  pen.fillText("◆", frame.x(bar.start), top + 1);
}

function drawPiece(pen, frame, bar, [start, end], top, height, isLabelled) {
  const x = frame.x(start);
  const full = (end - start) * frame.scale;
  const width = Math.max(1, full > 4 ? full - 1 : full);
  const level = view.byJob || view.byPerson ? 1 : bar.level;
  const stripe = (level * height) / bar.jobs.length;
  bar.jobs.forEach((job, place) => {
    pen.fillStyle = colourOf(job)[0];
    pen.fillRect(x, top + (1 - level) * height + place * stripe, width, stripe);
  });
  if (bar.pastDue && width <= 5) {
    pen.fillStyle = LATE;
    pen.fillRect(x, top + height, width, 2);
  } else if ((bar.pastDue || bar.jobs.length > 1 || bar.fullness) && width > 5) {
    pen.strokeStyle = bar.pastDue ? LATE : "#000";
    pen.lineWidth = bar.pastDue ? 2.5 : 1;
    pen.strokeRect(x + 0.5, top + 0.5, width - 1, height - 1);
  }
  if (isLabelled && width > 16 && height >= 9) drawLabels(pen, frame, bar, Math.max(x, frame.left), Math.min(x + width, frame.width), top, height);
}

function drawLabels(pen, frame, bar, left, right, top, height) {
  const names = view.byJob || view.byPerson ? [plan.machines[bar.machine].name] : bar.jobs.map((job) => plan.jobs[job].name);
  const isPartFull = !view.byJob && !view.byPerson && bar.level < 1;
  const lines = height / names.length >= 10 && !isPartFull ? names : [names.join("+")];
  pen.textAlign = "center";
  pen.font = height / lines.length < 13 ? FONT.replace("12", "10") : FONT;
  lines.forEach((line, place) => {
    const text = fitted(pen, line, right - left - 3, 4);
    const middle = top + ((place + 0.5) * height) / lines.length + 0.5;
    const overStripes = isPartFull || lines.length < bar.jobs.length;
    if (text && overStripes) {
      const width = pen.measureText(text).width + 2;
      pen.fillStyle = "#fff";
      pen.fillRect((left + right - width) / 2, middle - 6, width, 11);
    }
    pen.fillStyle = overStripes || !bar.lit ? "#000" : colourOf(bar.jobs[place])[1];
    pen.fillText(text, (left + right) / 2, middle);
  });
  pen.font = FONT;
}

function drawNow(pen, frame) {
  if (plan.now === null) return;
  pen.fillStyle = "rgba(255, 255, 255, 0.35)";
  pen.fillRect(0, AXIS, frame.x(plan.now), frame.height);
  pen.fillStyle = "#000";
  pen.fillRect(frame.x(plan.now) - 1, AXIS, 2, frame.height);
}

function drawNames(pen, frame, shown) {
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, frame.left - 1, frame.height);
  pen.textAlign = "left";
  for (const [row, y] of shown) {
    pen.fillStyle = row.late ? "#a04500" : "#1b2430";
    pen.fillText(fitted(pen, row.name + (row.late ? " (late)" : ""), frame.left - 12, 1), 8, y + frame.row / 2);
  }
}

function drawAxis(pen, frame) {
  pen.fillStyle = "#f1f4f7";
  pen.fillRect(0, 0, frame.width, AXIS);
  pen.textAlign = "center";
  const nowAt = plan.now === null ? -Infinity : frame.x(plan.now);
  let taken = 0;
  for (const { time, label, isDay } of ticks(frame)) {
    const half = pen.measureText(label).width / 2 + 4;
    const x = Math.min(Math.max(frame.x(time), half), frame.width - half);
    if (x - half < taken || Math.abs(x - nowAt) < half + (clock ? 70 : 24)) continue;
    pen.fillStyle = isDay ? "#1b2430" : "#55606e";
    pen.fillText(label, x, AXIS / 2);
    taken = x + half;
  }
  pen.fillStyle = "#000";
  if (nowAt >= frame.left) pen.fillText(`now ${moment(plan.now)}`, Math.max(nowAt, clock ? 70 : 0), AXIS / 2);
}
