// Draws one bar.
import { bandOf } from "./frame.js";
import { setupSpans, workedSpans } from "./hours.js";
import { colourOf, palette } from "./palette.js";
import { holdOf, pauses, plan, shownEnd, showsSetup, showsWork, view } from "./plan.js";
import { FONT, fitted } from "./text.js";

// In pixels. On a narrower bar no pause can be seen, and to work them out takes most of the time.
const LEAST_TO_PAUSE = 3;

// Where work pauses, a bar thins to a line.
export function drawBar(pen, frame, bar, row, y) {
  const [top, height] = bandOf(frame, bar, y);
  const line = (from, to, thick) =>
    pen.fillRect(frame.x(from), top + (height - thick) / 2, (to - from) * frame.scale, thick);
  pen.globalAlpha = bar.lit ? 1 : palette.faded;
  pen.fillStyle = palette.quiet;
  const hold = holdOf(bar, row);
  if (hold) line(hold.since, bar.start, 1);
  if (showsSetup(bar, row) && bar.setup * frame.scale > 0.25) {
    const spans = setupSpans(bar, frame.scale);
    for (const span of spans) line(...span, 0.6 * height);
    if (height >= 18) labelSetup(pen, frame, bar, spans[0] ?? bar.setupSpan, top + height / 2);
  }
  if (!showsWork(bar, row)) return;
  const end = shownEnd(bar);
  const showsPauses = (end - bar.start) * frame.scale >= LEAST_TO_PAUSE && pauses(bar);
  const pieces = showsPauses ? workedSpans(bar, end, frame.scale) : [[bar.start, end]];
  for (let place = 1; place < pieces.length; place++) {
    pen.fillStyle = colourOf(bar.jobs[0])[0];
    line(pieces[place - 1][1], pieces[place][0], Math.min(4, height / 3));
  }
  const longest = pieces.reduce((most, piece) => (piece[1] - piece[0] > most[1] - most[0] ? piece : most));
  for (const piece of pieces) drawPiece(pen, frame, bar, piece, top, height, piece === longest);
  if (bar.pinned) drawPin(pen, frame.x(bar.start), top + 1);
}

function labelSetup(pen, frame, bar, [start, end], middle) {
  const name = view.by === "machine" ? "setup" : plan.machines[bar.machine].name;
  if (pen.measureText(name).width + 4 > (end - start) * frame.scale) return;
  pen.fillStyle = palette.paper;
  pen.textAlign = "center";
  pen.fillText(name, frame.x((start + end) / 2), middle + 0.5);
}

function drawPiece(pen, frame, bar, [start, end], top, height, isLabelled) {
  const full = (end - start) * frame.scale;
  const x = full > 1 ? frame.x(start) : Math.floor(frame.x(start)); // whole pixels fill quicker
  const width = Math.max(1, full > 4 ? full - 1 : full);
  const level = view.by !== "machine" ? 1 : bar.level;
  const stripe = (level * height) / bar.jobs.length;
  bar.jobs.forEach((job, place) => {
    pen.fillStyle = colourOf(job)[0];
    pen.fillRect(x, top + (1 - level) * height + place * stripe, width, stripe);
  });
  if (height < 4) return; // a frame would hide the lanes beside it
  if (bar.pastDue && width <= 5) {
    pen.fillStyle = palette.late;
    pen.fillRect(x, top + height, width, 2);
  } else if ((bar.pastDue || bar.jobs.length > 1 || bar.fullness) && width > 5) {
    pen.strokeStyle = bar.pastDue ? palette.late : palette.ink;
    pen.lineWidth = bar.pastDue ? 2.5 : 1;
    pen.strokeRect(x + 0.5, top + 0.5, width - 1, height - 1);
  }
  if (isLabelled && width > 16 && height >= 9)
    drawLabels(pen, bar, Math.max(x, frame.left), Math.min(x + width, frame.width), top, height);
}

function drawLabels(pen, bar, left, right, top, height) {
  const names =
    view.by !== "machine" ? [plan.machines[bar.machine].name] : bar.jobs.map((job) => plan.jobs[job].name);
  const isPartFull = view.by === "machine" && bar.level < 1;
  const lines = height / names.length >= 10 && !isPartFull ? names : [names.join("+")];
  const alpha = pen.globalAlpha;
  pen.globalAlpha = Math.min(1, 1.6 * alpha); // names stay legible on faded bars
  pen.textAlign = "center";
  pen.font = height / lines.length < 13 ? FONT.replace("12", "10") : FONT;
  lines.forEach((line, place) => {
    const text = fitted(pen, line, right - left - 3, 3);
    const middle = top + ((place + 0.5) * height) / lines.length + 0.5;
    const overStripes = isPartFull || lines.length < bar.jobs.length;
    if (text && overStripes) {
      const width = pen.measureText(text).width + 2;
      pen.fillStyle = "#fff";
      pen.fillRect((left + right - width) / 2, middle - 6, width, 11);
    }
    pen.fillStyle = overStripes ? "#000" : !bar.lit ? palette.ink : colourOf(bar.jobs[place])[1];
    pen.fillText(text, (left + right) / 2, middle);
  });
  pen.font = FONT;
  pen.globalAlpha = alpha;
}

function drawPin(pen, x, y) {
  const diamond = new Path2D(`M${x} ${y - 6}l6 6l-6 6l-6 -6z`);
  pen.globalAlpha = 1;
  pen.fillStyle = palette.ink;
  pen.strokeStyle = palette.paper;
  pen.lineWidth = 1.5;
  pen.fill(diamond);
  pen.stroke(diamond);
}
