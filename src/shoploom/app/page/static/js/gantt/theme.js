// The style sheet's colours, in the form that a canvas needs.

const COLOURS = [
  "page",
  "surface",
  "closed",
  "line",
  "edge",
  "ink",
  "muted",
  "accent",
  "warn",
  "bad",
  "bad-soft",
  "bar-ink",
  "setup",
  "moved",
  "critical",
];

export function readTheme(context) {
  const style = getComputedStyle(document.documentElement);
  const read = (name) => style.getPropertyValue(`--${name}`).trim();
  const theme = Object.fromEntries(COLOURS.map((name) => [name, read(name)]));
  return {
    ...theme,
    bars: read("bar-colours").split(/\s+/),
    hatch: hatch(context, theme["bad-soft"], theme.bad),
    font: `12px ${read("font")}`,
    boldFont: `600 12px ${read("font")}`,
    smallFont: `11px ${read("font")}`,
  };
}

function hatch(context, background, colour) {
  const size = 8;
  const tile = new OffscreenCanvas(size, size).getContext("2d");
  tile.fillStyle = background;
  tile.fillRect(0, 0, size, size);
  tile.strokeStyle = colour;
  tile.globalAlpha = 0.45;
  tile.moveTo(0, size);
  tile.lineTo(size, 0);
  tile.stroke();
  return context.createPattern(tile.canvas, "repeat");
}
