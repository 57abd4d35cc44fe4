// Small strokes that the painters share.

export function line(context, colour, x1, y1, x2, y2) {
  context.strokeStyle = colour;
  context.beginPath();
  context.moveTo(Math.round(x1) + 0.5, Math.round(y1) + 0.5);
  context.lineTo(Math.round(x2) + 0.5, Math.round(y2) + 0.5);
  context.stroke();
}

/** Traces corners given relative to a point, ready to be filled or stroked. */
export function polygon(context, x, y, corners) {
  context.beginPath();
  for (const [dx, dy] of corners) context.lineTo(x + dx, y + dy);
  context.closePath();
}

/** The left edge and width of a stretch of time, cut to the canvas and at least a pixel wide. */
export function across(view, from, to) {
  const left = Math.round(Math.max(view.x(from), -2));
  return [left, Math.max(1, Math.round(Math.min(view.x(to), view.width + 2)) - left)];
}

export function shortened(context, text, width) {
  const full = context.measureText(text).width;
  if (full <= width) return text;
  const letters = [...text];
  return `${letters.slice(0, Math.max(1, Math.floor((letters.length * width) / full) - 2)).join("")}…`;
}
