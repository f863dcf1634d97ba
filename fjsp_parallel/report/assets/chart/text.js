// Text on the canvas.
export const FONT = "12px system-ui, sans-serif";

// Cut to fit, or nothing if fewer than `least` letters do. Of a number the end says most.
export function fitted(pen, text, room, least) {
  const width = pen.measureText(text).width;
  if (width <= room) return text;
  const letters = Array.from(text);
  const kept = Math.floor((letters.length * (room - 12)) / width);
  if (kept < least) return "";
  return /\d{3}$/.test(text) ? `…${letters.slice(-kept).join("")}` : `${letters.slice(0, kept).join("")}…`;
}
