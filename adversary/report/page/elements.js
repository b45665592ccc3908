// Building HTML and SVG elements. Strings are inserted as text, never as markup.
const byId = (id) => document.getElementById(id);

function fillElement(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children.flat(3)) if (child) element.append(child);
  return element;
}

const html = (tag, attributes, ...children) =>
  fillElement(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fillElement(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const picture = (width, height, label, ...children) =>
  svg("svg", { class: "picture", width, height, role: "img", "aria-label": label }, ...children);
const segment = (x1, y1, x2, y2, kind, width = 1) =>
  svg("line", { x1, y1, x2, y2, class: kind, "stroke-width": width });
const textAt = (x, y, text, kind = "") => svg("text", { x, y, class: kind }, text);
const serverName = (view, j) => `server ${j}` + (view.labels[j] === `${j}` ? "" : ` at ${view.labels[j]}`);
const clamp = (low, value, high) => Math.max(low, Math.min(value, high));
