// Text on the canvas.
export const FONT = "12px system-ui, sans-serif";

export function fitted(pen, text, room, least) {
  const width = pen.measureText(text).width;
  if (width <= room) return text;
  const letters = Array.from(text);
  const kept = Math.floor((letters.length * (room - 12)) / width);
  return kept >= least ? `${letters.slice(0, kept).join("")}…` : "";
}
