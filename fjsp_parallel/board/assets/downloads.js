// Hands the kept plan or the changed problem to the browser, which saves it.
import { byId, element } from "../../report/assets/chart/dom.js";
import { capitalised, tell } from "./messages.js";
import { request } from "./server.js";
import { session } from "./session.js";

const state = byId("download-state");

async function download(what) {
  state.textContent = "Writing…";
  try {
    const response = await request(`/download/${what}`);
    const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    const href = URL.createObjectURL(await response.blob());
    element("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    state.textContent = `Your browser has ${name}.`;
  } catch (error) {
    state.textContent = `${capitalised(error.message)}.`;
  }
}

byId("download").onclick = () => {
  const { trial, changes, search } = session.status.work;
  if (trial.length)
    return tell("Keep the change or discard it first, so that you get the plan that you see.");
  state.textContent = search ? "The search is still running, so you get the best plan so far." : "";
  byId("take-both").hidden = !changes.length;
  byId("downloads").showModal();
};
for (const button of byId("downloads").querySelectorAll("button[value]"))
  button.onclick = () => download(button.value);
