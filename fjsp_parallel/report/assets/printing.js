// On paper every row is shown, on canvases that each fit a page.
import { redraw } from "./chart/chart.js";
import { byId } from "./chart/dom.js";
import { draw } from "./chart/draw.js";
import { AXIS, frameOf, rowHeight } from "./chart/frame.js";
import { rows } from "./chart/plan.js";

const PRINTED_WIDTH = 1300;
const PRINTED_HEIGHT = 640;

window.onbeforeprint = () => {
  const perPage = Math.floor((PRINTED_HEIGHT - AXIS) / rowHeight());
  const pages = [];
  for (let first = 0; first < rows().length; first += perPage) {
    const height = AXIS + Math.min(perPage, rows().length - first) * rowHeight();
    pages.push(document.createElement("canvas"));
    draw(pages.at(-1), frameOf(PRINTED_WIDTH, height, first * rowHeight()), rows().length > 200 ? 1 : 2);
  }
  byId("printed").replaceChildren(...pages);
};
window.onafterprint = () => {
  byId("printed").replaceChildren();
  redraw();
};
