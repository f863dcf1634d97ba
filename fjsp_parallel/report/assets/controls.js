// Connects the buttons, the pointer and the tables to the view.
const canvas = byId("gantt");
const viewport = byId("viewport");
const tooltip = byId("tooltip");
const PRINTED_WIDTH = 1300;
const PRINTED_HEIGHT = 640;
const jobRows = [];
let frame = null;
let drag = null;
let redrawPending = false;

function render() {
  byId("extent").style.height = `${AXIS + rows().length * rowHeight()}px`;
  frame = frameOf(viewport.clientWidth, viewport.clientHeight, viewport.scrollTop);
  canvas.style.width = `${frame.width}px`;
  canvas.style.height = `${frame.height}px`;
  const all = rows().length;
  byId("more").hidden = frame.last - frame.first >= all;
  byId("more").textContent = `Rows ${frame.first + 1} to ${frame.last} of ${all}; scroll for more.`;
  if (frame.width) draw(canvas, frame, window.devicePixelRatio);
}

function redraw() {
  if (redrawPending) return;
  redrawPending = true;
  requestAnimationFrame(() => { redrawPending = false; render(); });
}

function choose(change) {
  Object.assign(view, change);
  byId("status").textContent = highlight();
  byId("by-machine").setAttribute("aria-pressed", !view.byJob && !view.byPerson);
  byId("by-person")?.setAttribute("aria-pressed", view.byPerson);
  byId("by-job").setAttribute("aria-pressed", view.byJob);
  document.querySelector("#jobs .selected")?.classList.remove("selected");
  if (view.selected !== null) jobRows[view.selected].classList.add("selected");
  render();
}

function scrollToRow(number) {
  const top = number * rowHeight();
  const hidden = top < viewport.scrollTop || top + rowHeight() + AXIS > viewport.scrollTop + viewport.clientHeight;
  if (number >= 0 && hidden) viewport.scrollTop = top;
}

function show(from, length) {
  const shown = Math.min(span, Math.max(length, span / 1e6));
  view.from = Math.max(0, Math.min(from, span - shown));
  view.to = view.from + shown;
  redraw();
}

function zoom(factor, around = (view.from + view.to) / 2) {
  show(around - (around - view.from) / factor, (view.to - view.from) / factor);
}

const pan = (pixels) => show(view.from + pixels / frame.scale, view.to - view.from);
const toggleJob = (job) => choose({ selected: job === view.selected ? null : job });

function barAt(event) {
  const row = rows()[frame.rowAt(event.offsetY)];
  if (!row || event.offsetY < AXIS || event.offsetX < frame.left) return undefined;
  const time = frame.time(event.offsetX);
  const inLane = (bar) => {
    const [top, height] = bandOf(frame, bar, frame.y(frame.rowAt(event.offsetY)));
    return !(row.lanes > 1) || (top <= event.offsetY && event.offsetY <= top + height);
  };
  const within = (reach) => row.bars.find((bar) => bar.start - reach <= time && time <= shownEnd(bar) + reach && inLane(bar));
  return within(0) ?? within(3 / frame.scale);
}

function hover(event) {
  const bar = barAt(event);
  tooltip.hidden = !bar;
  canvas.style.cursor = bar ? "pointer" : "grab";
  if (!bar) return;
  tooltip.textContent = details(bar);
  tooltip.style.left = `${Math.max(0, Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20))}px`;
  const below = event.clientY + 16;
  tooltip.style.top = `${below + tooltip.offsetHeight > innerHeight ? below - tooltip.offsetHeight - 28 : below}px`;
}

function click(event) {
  const row = frame.rowAt(event.offsetY);
  const bar = barAt(event);
  if (view.byJob && plan.jobs[row] && event.offsetY >= AXIS) return toggleJob(row);
  if (!bar) return choose({ selected: null });
  const stripe = Math.floor(((event.offsetY - frame.y(row)) / frame.row) * bar.jobs.length);
  toggleJob(bar.jobs[stripe]);
}

canvas.onpointerdown = (event) => {
  drag = { x: event.clientX, moved: false };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  if (!drag) return hover(event);
  if (!drag.moved && Math.abs(event.clientX - drag.x) < 4) return;
  tooltip.hidden = true;
  pan(drag.x - event.clientX);
  drag = { x: event.clientX, moved: true };
};
canvas.onpointerup = (event) => {
  if (drag && !drag.moved) click(event);
  drag = null;
};
canvas.onpointercancel = () => { drag = null; };
canvas.onpointerleave = () => { tooltip.hidden = true; };
canvas.addEventListener("wheel", (event) => {
  if (event.ctrlKey || event.metaKey) zoom(Math.exp(-event.deltaY / 300), frame.time(event.offsetX));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(event.deltaX);
  else return;
  event.preventDefault();
}, { passive: false });
canvas.onkeydown = (event) => ({
  "+": () => zoom(2), "-": () => zoom(0.5), ArrowLeft: () => pan(-120), ArrowRight: () => pan(120),
})[event.key]?.();
document.onkeydown = (event) => { if (event.key === "Escape") choose({ selected: null }); };

for (const button of document.querySelectorAll("#by-machine, #by-person, #by-job")) {
  button.onclick = () => {
    choose({ byJob: button.id === "by-job", byPerson: button.id === "by-person" });
    scrollToRow(view.byJob ? view.selected ?? 0 : 0);
  };
}
byId("zoom-in").onclick = () => zoom(2);
byId("zoom-out").onclick = () => zoom(0.5);
byId("fit").onclick = () => show(0, span);
byId("critical").onchange = (event) => choose({ critical: event.target.checked });
byId("search").oninput = (event) => {
  choose({ query: event.target.value.trim().toLowerCase(), selected: null });
  scrollToRow(rows().findIndex((row) => row.bars.some((bar) => bar.lit)));
};
viewport.onscroll = redraw;
window.onresize = redraw;

// On paper every row is shown, on canvases that each fit a page.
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
window.onafterprint = () => { byId("printed").replaceChildren(); redraw(); };

// A time stands in a list of its own, which aligns it to the right.
function addRow(table, cells) {
  const row = table.tBodies[0].appendChild(document.createElement("tr"));
  for (const value of cells) {
    const isTime = Array.isArray(value);
    Object.assign(row.insertCell(), { textContent: isTime ? value[0] : value, className: isTime ? "number" : "" });
  }
  return row;
}

const hasDates = plan.jobs.some((job) => job.due !== null);
const hasLinks = plan.jobs.some((job) => job.after.length);
plan.worstFirst.forEach((number) => {
  const job = plan.jobs[number];
  const dates = hasDates ? [[job.due === null ? "" : moment(job.due, true)], [job.late ? elapsed(job.late) : ""]] : [];
  const after = hasLinks ? [job.after.map((earlier) => plan.jobs[earlier].name).join(", ")] : [];
  const row = addRow(byId("jobs"), [job.name, ...job.details, [moment(job.bars[0].start)], [moment(job.bars.at(-1).end, true)], ...dates, ...after]);
  jobRows[number] = row;
  const key = Object.assign(document.createElement("i"), { className: "key job" });
  key.style.background = colourOf(number)[0];
  row.cells[0].prepend(key);
  row.classList.toggle("is-late", job.late > 0);
  row.tabIndex = 0;
  row.onclick = () => {
    toggleJob(number);
    if (view.byJob) scrollToRow(number);
    viewport.scrollIntoView({ block: "nearest" });
  };
  row.onkeydown = (event) => { if (event.key === "Enter") row.click(); };
});
for (const bar of plan.critical.map((number) => bars[number])) {
  addRow(byId("path"), [stepsOf(bar).join(" + "), plan.machines[bar.machine].name, ...(plan.people.length ? [bar.person?.name ?? ""] : []), [moment(bar.start)], [moment(bar.end, true)]]);
}
render();
