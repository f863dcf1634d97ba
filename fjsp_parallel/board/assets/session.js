// Follows the server, which holds all that matters, and sends it the planner's commands.
import { capitalised, tell } from "./messages.js";
import { get, post, Refusal } from "./server.js";

// `shown` is the plan on the screen. While it `isHeld`, as during a drag, no newer one replaces it.
export const session = { status: null, shown: null, isHeld: false };
const listeners = { status: [], plan: [] };
let waiting = new AbortController();
let commands = 0;

export const on = (event, listener) => listeners[event].push(listener);
export const refresh = () => waiting.abort();

function emit(event, ...values) {
  for (const listener of listeners[event]) listener(...values);
}

async function catchUp(status) {
  const isNewFile = status.work?.file !== session.status?.work?.file;
  const isBehind = status.work && status.work.plan !== session.shown?.number;
  const shown = isBehind && (isNewFile || !session.isHeld) ? await get("/view/plan") : null;
  const before = session.status;
  session.status = status;
  document.body.classList.toggle("has-work", Boolean(status.work));
  if (shown && (isNewFile || !session.isHeld)) {
    session.shown = shown;
    emit("plan", shown, isNewFile);
  }
  emit("status", status, before);
}

export async function follow() {
  let isGone = false;
  for (;;) {
    const seen = waiting.signal.aborted || isGone ? "" : (session.status?.mark ?? "");
    waiting = new AbortController();
    try {
      await catchUp(await get("/status", { seen }, waiting.signal));
      if (isGone) tell("");
      isGone = false;
    } catch (error) {
      if (error.name === "AbortError") continue;
      tell(`${capitalised(error.message)}.`);
      if (error instanceof TypeError) reportError(error);
      isGone = true;
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}

// True if it was done. A refusal is shown between `before` and `after`.
export async function command(name, fields = {}, before = "", after = "") {
  tell("");
  document.body.classList.toggle("is-busy", ++commands > 0);
  try {
    await post(name, fields);
    return true;
  } catch (error) {
    const said = error.message.endsWith("?") ? error.message : `${error.message}.`;
    tell(capitalised(error instanceof Refusal ? before + said + after : said));
    return false;
  } finally {
    document.body.classList.toggle("is-busy", --commands > 0);
    refresh();
  }
}

export const change = (kind, fields) =>
  command("change", { kind, fields }, "That cannot be: ", "\nNothing has changed.");
