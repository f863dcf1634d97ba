// What the planner is told, on the screen and through a screen reader.
import { byId } from "../../report/assets/chart/dom.js";

export function tell(text) {
  byId("message").hidden = !text;
  byId("message-text").textContent = text;
}

export function announce(text) {
  byId("announcer").textContent = text;
}

export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

byId("dismiss").onclick = () => tell("");
