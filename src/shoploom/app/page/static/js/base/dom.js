// Elements are only ever built here, from nodes and text, so a user's ids can never become markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/** An HTML element. `on…` attributes are listeners, and `style` maps CSS properties to values. */
export function el(tag, attributes, ...children) {
  return build(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes, ...children) {
  return build(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

/** Replaces a node's children. Lists are flattened; null, undefined and false are left out. */
export function fill(node, ...children) {
  const fragment = document.createDocumentFragment();
  for (const child of children.flat(Infinity)) {
    if (isPresent(child)) fragment.append(child);
  }
  node.replaceChildren(fragment);
  return node;
}

/** Like `fill`, but keeps the keyboard's place: the control with the same `data-key` regains focus. */
export function refill(node, ...children) {
  const key = node.contains(document.activeElement)
    ? document.activeElement.dataset.key
    : undefined;
  const scrolled = node.querySelector(".scroll")?.scrollTop;
  fill(node, children);
  if (scrolled) node.querySelector(".scroll")?.scrollTo(0, scrolled);
  if (key !== undefined)
    node.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

let lastId = 0;

export function uniqueId() {
  return `control-${++lastId}`;
}

function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (!isPresent(value)) continue;
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") setStyle(node, value);
    else node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, children);
}

// The content security policy forbids style attributes, but not the style object.
function setStyle(node, properties) {
  for (const [name, value] of Object.entries(properties)) node.style.setProperty(name, value);
}

function isPresent(value) {
  return value !== null && value !== undefined && value !== false;
}
