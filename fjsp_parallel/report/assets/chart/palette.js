// The chart's colours, which the page's style decides.
import { plan } from "./plan.js";

const NAMES = [
  "paper",
  "ink",
  "quiet",
  "band",
  "rule",
  "grid",
  "day",
  "off",
  "late",
  "late-text",
  "accent",
  "faded",
  "lift",
];
export const palette = {};
let jobColours = [];

// On dark paper, the darkest colours of the jobs are lifted towards white.
function lifted(colour) {
  const channels = [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));
  return `rgb(${channels.map((channel) => Math.round(channel + (255 - channel) * palette.lift))})`;
}

export function readPalette() {
  const style = getComputedStyle(document.documentElement);
  for (const name of NAMES) palette[name] = style.getPropertyValue(`--${name}`).trim();
  palette.faded = Number(palette.faded);
  jobColours = plan.colours.map(([fill, text]) => [text === "#fff" ? lifted(fill) : fill, text]);
}

// Its fill, and that of text on it.
export const colourOf = (job) => jobColours[job % jobColours.length];
