// Picks a bar up, by pointer or by key, shows where it would go, and asks to pin it there.
import { canvas, frame, hooks, pan, redraw, viewport } from "../../report/assets/chart/chart.js";
import { showTooltip } from "../../report/assets/chart/controls.js";
import { AXIS, bandOf, rowOf } from "../../report/assets/chart/frame.js";
import { colourOf, palette } from "../../report/assets/chart/palette.js";
import { plan, rows, shownEnd, view } from "../../report/assets/chart/plan.js";
import { moment } from "../../report/assets/chart/time.js";
import { announce } from "./messages.js";
import { exactly, piecesAt, placeBeside, placeNear, worksAt } from "./places.js";
import { barOf, pin, reveal, select, selectedBar } from "./selection.js";
import { refresh, session } from "./session.js";

const EDGE = 12;
// The `bar`, and the `machine` and `place` that it would get. It is kept until the answer comes.
let move = null;

export const isMoving = () => move !== null && !move.isAsked;
const rowOfMove = () => (view.by === "machine" ? move.machine : rowOf(move.bar));

function doubt() {
  if (!move.bar.machines.length) return "It has started";
  if (!move.bar.machines.includes(move.machine)) return "It cannot run on this machine";
  return worksAt(move.machine, move.place.time) ? null : "Off shift";
}

export function pickUp(bar) {
  session.isHeld = true;
  if (bar !== selectedBar()) select(bar);
  move = { bar, machine: bar.machine, place: exactly(bar.start), isAsked: false };
  showMove();
}

function showMove() {
  const lines = [`${plan.machines[move.machine].name}, ${moment(move.place.time)}`, doubt()].filter(Boolean);
  const { left, top } = canvas.getBoundingClientRect();
  const y = AXIS + (rowOfMove() + 1) * frame.row - viewport.scrollTop;
  showTooltip(lines, left + frame.left + (move.place.time - view.from) * frame.scale - 14, top + y - 16);
  announce(lines.join(". "));
  redraw();
}

export function putBack() {
  move = null;
  session.isHeld = false;
  showTooltip(null);
  refresh();
  redraw();
}

export async function putDown() {
  const { bar, machine, place } = move;
  move.isAsked = true;
  showTooltip(null);
  if (machine !== bar.machine || place.time !== bar.start)
    await pin(bar, plan.machines[machine].name, place.start);
  putBack();
}

// By key: `across` is earlier or later, and `down` the next machine that can run it.
export function nudge(across, down) {
  if (across) move.place = placeBeside(move.machine, move.place.time, across);
  const beyond = move.bar.machines.filter((machine) => (machine - move.machine) * down > 0);
  if (beyond.length && view.by === "machine") move.machine = beyond.at(down > 0 ? 0 : -1);
  reveal(move.place.time, move.place.time, rowOfMove());
  showMove();
}

hooks.grab = ({ bar: pressed, time: grabbedAt, row }) => {
  if (move?.isAsked) return null;
  const bar = barOf([pressed.jobs[0], pressed.steps[0]]); // a new plan may have come since the press
  const lead = grabbedAt - pressed.start;
  if (view.by === "job" && bar.jobs.includes(row)) select(bar, row);
  pickUp(bar);
  const follow = ({ offsetX: x, offsetY: y }) => {
    if (!isMoving()) return;
    pan(x < frame.left ? -EDGE : x > frame.width - EDGE ? EDGE : 0);
    viewport.scrollTop += y < AXIS ? -EDGE : y > frame.height ? EDGE : 0;
    if (view.by === "machine") move.machine = Math.max(0, Math.min(rows().length - 1, frame.rowAt(y)));
    move.place = placeNear(bar, move.machine, frame.time(x) - lead);
    showMove();
  };
  const drop = ({ offsetX: x, offsetY: y }) => {
    const isInside = x >= 0 && y >= 0 && x <= frame.width && y <= frame.height;
    if (isMoving()) isInside ? putDown() : putBack();
  };
  return { move: follow, drop, cancel: putBack };
};

function outline(pen, from, to, top, height, colour) {
  pen.strokeStyle = colour;
  pen.lineWidth = 2;
  pen.strokeRect(frame.x(from) - 1, top - 1, Math.max(2, (to - from) * frame.scale) + 2, height + 2);
}

function drawMove(pen) {
  pen.fillStyle = palette.paper;
  pen.globalAlpha = 0.65;
  for (let row = frame.first; row < frame.last && view.by === "machine"; row++) {
    if (!move.bar.machines.includes(row)) pen.fillRect(frame.left, frame.y(row), frame.width, frame.row);
  }
  pen.globalAlpha = 1;
  const [top, height] = [frame.y(rowOfMove()) + frame.row * 0.1, frame.row * 0.8 - 1];
  const colour = doubt() ? palette.late : palette.accent;
  pen.fillStyle = colour;
  pen.fillRect(frame.x(move.place.time) - 1, AXIS, 1, frame.height);
  pen.fillStyle = colourOf(move.bar.jobs[0])[0];
  const { time } = move.place;
  for (const [from, to] of doubt()
    ? [[time, time + move.bar.work]]
    : piecesAt(move.bar, move.machine, time)) {
    pen.fillRect(frame.x(from), top, (to - from) * frame.scale, height);
    outline(pen, from, to, top, height, colour);
  }
}

hooks.overlay = (pen) => {
  const bar = selectedBar();
  if (bar && rowOf(bar) >= 0) {
    outline(pen, bar.start, shownEnd(bar), ...bandOf(frame, bar, frame.y(rowOf(bar))), palette.ink);
  }
  if (move) drawMove(pen);
};
canvas.onblur = () => isMoving() && putBack();
