// Small strokes that the painters share.

export function line(context, colour, x1, y1, x2, y2, dashes) {
  context.strokeStyle = colour;
  context.beginPath();
  context.moveTo(Math.round(x1) + 0.5, Math.round(y1) + 0.5);
  context.lineTo(Math.round(x2) + 0.5, Math.round(y2) + 0.5);
  if (dashes) context.setLineDash(dashes);
  context.stroke();
  if (dashes) context.setLineDash([]);
}

export function arrow(context, colour, x1, y1, x2, y2) {
  const angle = Math.atan2(y2 - y1, x2 - x1);
  const barb = (turn) => [-8 * Math.cos(angle + turn), -8 * Math.sin(angle + turn)];
  line(context, colour, x1, y1, x2, y2);
  polygon(context, x2, y2, [[0, 0], barb(0.45), barb(-0.45)]);
  context.fillStyle = colour;
  context.fill();
}

export function dashedBox(context, colour, left, top, width, height) {
  context.strokeStyle = colour;
  context.setLineDash([3, 2]);
  context.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
  context.setLineDash([]);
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
