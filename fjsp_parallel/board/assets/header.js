// The figures, the search with its Stop button, and undo and redo.
import { byId, element } from "../../report/assets/chart/dom.js";
import { tell } from "./messages.js";
import { command, on, session } from "./session.js";

const COMPILING =
  "Preparing the search, which takes a minute or two, once on this computer. The plan is valid.";

// The gap stands in words beside the search, and a plan's length says no more than its last date.
export function figuresOf(figures) {
  const spare = [
    "Gap",
    "Runs saved",
    "On time",
    "Work in progress",
    figures.Finishes && session.shown.objective !== "makespan" && "Makespan",
  ];
  const shown = Object.entries(figures).filter(([name]) => !spare.includes(name));
  return shown.map(([name, value]) => [name.replace("jobs", "orders"), value]);
}

function searchInWords({ search, trial }) {
  if (!search) return session.shown.verdict;
  if (search.isCompiling) return COMPILING;
  if (trial.length || !search.value) return "Searching…";
  return `Searching. Best ${session.shown.objective} ${search.value}; none is below ${search.bound}.`;
}

on("plan", (shown) => {
  document.title = `${shown.title} · Planning board`;
  Object.assign(byId("title"), { textContent: shown.title, title: shown.title });
  Object.assign(byId("size"), { textContent: shown.size, title: shown.size });
  const tile = ([name, value]) => element("div", {}, element("dt", {}, name), element("dd", {}, value));
  byId("figures").replaceChildren(...figuresOf(shown.figures).map(tile));
});

on("status", ({ work }, before) => {
  if (!work) return;
  const words = searchInWords(work);
  Object.assign(byId("search-words"), { textContent: words, title: words });
  byId("progress").hidden = !work.search;
  if (work.search?.isCompiling) byId("progress").removeAttribute("value");
  else byId("progress").value = work.search?.share ?? 0;
  byId("stop").textContent = work.search ? "Stop" : "Improve";
  byId("stop").title = work.search
    ? "Keep the best so far"
    : "Search for a better plan, however much that moves";
  for (const name of ["undo", "redo"]) {
    Object.assign(byId(name), { disabled: !work[name].length, title: work[name].join("\n") });
  }
  if (work.notice && work.notice !== before?.work?.notice) tell(work.notice);
});

byId("stop").onclick = () => command(session.status.work.search ? "stop" : "improve");
byId("undo").onclick = () => command("undo");
byId("redo").onclick = () => command("redo");
