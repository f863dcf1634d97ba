// Everything by keyboard: in the chart, and anywhere on the page.
import { canvas, frame, hooks } from "../../report/assets/chart/chart.js";
import { byId } from "../../report/assets/chart/dom.js";
import { rowOf } from "../../report/assets/chart/frame.js";
import { bars, rows, view } from "../../report/assets/chart/plan.js";
import { tell } from "./messages.js";
import { isMoving, nudge, pickUp, putBack, putDown } from "./moving.js";
import { goTo, select, selectedBar, unpin } from "./selection.js";
import { session } from "./session.js";
import { keep } from "./trial.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

function nearest(row, time) {
  const distance = (bar) => Math.max(bar.start - time, time - bar.end, 0);
  return row.bars.reduce((best, bar) => (distance(bar) < distance(best) ? bar : best));
}

function goToRow(first, way, time) {
  let number = first;
  while (rows()[number]?.bars.length === 0) number += way;
  if (rows()[number]) goTo(nearest(rows()[number], time), view.by === "job" ? number : undefined);
}

function walk(across, down) {
  const bar = selectedBar();
  if (!bar || rowOf(bar) < 0)
    return goToRow(view.by === "job" ? (view.selected ?? frame.first) : frame.first, 1, view.from);
  if (down) return goToRow(rowOf(bar) + down, down, (bar.start + bar.end) / 2);
  const own = rows()[rowOf(bar)].bars;
  const next = own[own.indexOf(bar) + across];
  if (next) goTo(next, view.by === "job" ? view.selected : undefined);
}

hooks.key = ({ key }) => {
  const bar = selectedBar();
  if (key in ARROWS) (isMoving() ? nudge : walk)(...ARROWS[key]);
  else if (!bar || rowOf(bar) < 0) return false;
  else if (key === "Enter" || key === " ") isMoving() ? putDown() : session.isHeld || pickUp(bar);
  else if ((key === "Delete" || key === "Backspace") && !session.isHeld) unpin(bar);
  else return false;
  return true;
};

byId("search").onkeydown = (event) => {
  if (event.key !== "Enter" || !view.query) return;
  const found = bars.filter((bar) => bar.lit && rowOf(bar) >= 0).sort((a, b) => a.start - b.start)[0];
  if (!found) return;
  view.query = event.target.value = "";
  goTo(found);
  canvas.focus();
};

document.onkeydown = (event) => {
  if (!session.shown || document.querySelector("dialog[open]")) return;
  const isTyping = event.target.matches("input:not([type=checkbox])");
  const key =
    event.ctrlKey || event.metaKey
      ? `ctrl ${event.shiftKey ? "shift " : ""}${event.key.toLowerCase()}`
      : event.key;
  if (key === "Escape") isMoving() ? putBack() : byId("message").hidden ? select(null) : tell("");
  else if (isMoving()) return;
  else if (key === "ctrl enter") keep();
  else if (isTyping && event.target.type === "search") return;
  else if (key === "ctrl z") byId("undo").click();
  else if (key === "ctrl y" || key === "ctrl shift z") byId("redo").click();
  else if (key === "/" && !isTyping) byId("search").focus();
  else return;
  event.preventDefault();
};
