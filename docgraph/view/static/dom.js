// Making elements, and showing the states that every request goes through.
// Text only ever becomes text nodes, never HTML, so a user's names cannot inject markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";
const SVG_TAGS = new Set(["svg", "rect", "line", "circle", "text", "g", "marker", "path", "title"]);
const DOWNLOAD_LIFETIME_MS = 60000; // how long the browser has to fetch a download

export const PALETTE = [
  "#1f77b4",
  "#ff7f0e",
  "#2ca02c",
  "#d62728",
  "#9467bd",
  "#17becf",
  "#e377c2",
  "#8c564b",
  "#bcbd22",
  "#6b8fd6",
  "#e0a040",
  "#60b890",
  "#ff9896",
  "#c5b0d5",
  "#c49c94",
  "#808080",
];

// The direction of each arrow key, with y running down.
export const ARROW_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function colour(number) {
  return PALETTE[number % PALETTE.length];
}

// "1 page", or "1,200 pages".
export function countOf(count, noun) {
  const ending = count === 1 ? "" : "s";
  return `${count.toLocaleString("en")} ${noun}${ending}`;
}

// Makes an element, as in `element("p.hint", { title: "Help", onclick: close }, "Some text")`.
// Classes follow the tag after dots. An attribute whose name starts with "on" is an event listener, and one that is
// false, null or undefined is left out.
export function element(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = SVG_TAGS.has(tag) ? document.createElementNS(SVG_NAMESPACE, tag) : document.createElement(tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) {
      node.addEventListener(name.slice("on".length), value);
    } else if (value === true) {
      node.setAttribute(name, "");
    } else if (value !== false && value != null) {
      node.setAttribute(name, value);
    }
  }
  setChildren(node, ...children);
  return node;
}

// Children may be nested in arrays. False, null, undefined and "" are skipped, so `condition && child` is optional.
export function setChildren(parent, ...children) {
  const present = children.flat(Infinity).filter((child) => child || child === 0);
  parent.replaceChildren(...present);
}

export function button(content, onclick, attributes = {}) {
  return element("button", { type: "button", onclick, ...attributes }, content);
}

export function toolbar(...children) {
  return element("div.tools", {}, children);
}

export function hint(text) {
  return element("p.hint", {}, text);
}

export function colourDot(fill) {
  return element("span.dot", { style: `background:${fill}` });
}

export function checkbox(label, checked, onChange) {
  const input = element("input", { type: "checkbox", checked, onchange: () => onChange(input.checked) });
  return element("label", {}, input, label);
}

export function dropdown(label, options, selected, onChange) {
  const items = options.map((option) => element("option", { selected: option === selected }, option));
  const select = element("select", { "aria-label": label, onchange: () => onChange(select.value) }, items);
  return element("label", {}, label, select);
}

const latestLoads = new WeakMap(); // by container

// Shows `busyText` in `container`, then what the async function `render` returns, or its error with a way to retry.
// If loads into one container overlap, only the latest is shown.
export async function loadInto(container, busyText, render) {
  const thisLoad = Symbol();
  latestLoads.set(container, thisLoad);
  setChildren(container, element("p.busy", { role: "status" }, busyText));
  let content;
  try {
    content = await render();
  } catch (error) {
    const retry = button("Try again", () => loadInto(container, busyText, render));
    content = element("div.error", { role: "alert" }, element("p", {}, error.message), retry);
  }
  if (latestLoads.get(container) === thisLoad) {
    setChildren(container, content);
  }
}

export function download(fileName, text) {
  const url = URL.createObjectURL(new Blob([text]));
  element("a", { href: url, download: fileName }).click();
  setTimeout(() => URL.revokeObjectURL(url), DOWNLOAD_LIFETIME_MS);
}
