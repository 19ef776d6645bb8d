// Elements, and the states that every request goes through. Text only ever becomes text nodes.

const SHAPES = new Set(["svg", "rect", "line", "circle", "text", "g", "marker", "path", "title"]);
const PALETTE = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#17becf", "#e377c2", "#8c564b", "#bcbd22",
  "#6b8fd6", "#e0a040", "#60b890", "#ff9896", "#c5b0d5", "#c49c94", "#808080"];

export const colour = (number) => PALETTE[number % PALETTE.length];
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function h(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = SHAPES.has(name) ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
  if (classes.length) element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(3).filter((child) => child || child === 0));
  return element;
}

export const button = (words, onclick, attributes = {}) => h("button", { type: "button", onclick, ...attributes }, words);
export const hint = (words) => h("p.hint", {}, words);
export const dot = (shade) => h("span.dot", { style: `background:${shade}` });

export function choice(label, options, value, onchange) {
  const items = options.map((option) => h("option", { selected: option === value }, option));
  return h("label", {}, label, h("select", { "aria-label": label, onchange: (event) => onchange(event.target.value) }, items));
}

// Fills `place` with what `work` makes. Only the latest work for a place is shown.
export async function load(place, waiting, work) {
  const turn = (place.turn = {});
  fill(place, h("p.busy", { role: "status" }, waiting));
  let made;
  try {
    made = await work();
  } catch (error) {
    made = h("div.error", { role: "alert" }, h("p", {}, error.message), button("Try again", () => load(place, waiting, work)));
  }
  if (place.turn === turn) fill(place, made);
}

export function download(name, text) {
  const address = URL.createObjectURL(new Blob([text]));
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}
