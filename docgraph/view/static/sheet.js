// A page's picture, with shapes over it in the page's own units.
import { ARROWS, h } from "./dom.js";

export function outline([x0, y0, x1, y1], shade, attributes = {}, ...children) {
  return h("rect.outline", { x: x0, y: y0, width: x1 - x0, height: y1 - y0, stroke: shade, fill: shade, ...attributes }, ...children);
}

export function sheet(page, shapes = []) {
  const overlay = h("svg", { viewBox: `0 0 ${page.width} ${page.height}` }, shapes);
  const ratio = page.width / page.height;
  return h("div.sheet", { style: `aspect-ratio:${ratio};--ratio:${ratio}` }, page.picture && h("img", { src: page.picture, alt: page.name }), overlay);
}

// A sheet on which a box is drawn, by dragging or by keys.
export function boxable(page, shapes, onbox) {
  const made = sheet(page, shapes), overlay = made.querySelector("svg"), side = Math.max(page.width, page.height) / 100;
  let box = null, shown = null, start = null;
  const show = (next) => {
    shown?.remove();
    if ((box = next)) overlay.append((shown = outline(box, "#e6007e")));
  };
  const place = (event) => {
    const frame = overlay.getBoundingClientRect();
    return [((event.clientX - frame.x) / frame.width) * page.width, ((event.clientY - frame.y) / frame.height) * page.height];
  };
  Object.assign(made, { tabIndex: 0, role: "application", ariaLabel: `${page.name}. Arrows move a box, Shift and arrows size it, and Enter spots it.` });
  made.classList.add("boxable");
  made.onpointerdown = (event) => { start = place(event); show(null); made.setPointerCapture(event.pointerId); };
  made.onpointermove = (event) => {
    if (!start) return;
    const [x, y] = place(event);
    show([Math.min(x, start[0]), Math.min(y, start[1]), Math.max(x, start[0]), Math.max(y, start[1])]);
  };
  made.onpointerup = () => {
    start = null;
    if (box && box[2] - box[0] + box[3] - box[1] > side / 2) onbox(box);
  };
  made.onkeydown = (event) => {
    if (event.key === "Enter" && box) onbox(box);
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    const [dx, dy] = ARROWS[event.key].map((step) => step * side), moves = event.shiftKey ? 0 : 1;
    const [x0, y0, x1, y1] = box ?? [page.width / 2, page.height / 2, page.width / 2 + 6 * side, page.height / 2 + 6 * side];
    show([x0 + dx * moves, y0 + dy * moves, Math.max(x1 + dx, x0 + dx * moves + side), Math.max(y1 + dy, y0 + dy * moves + side)]);
  };
  return made;
}

export function zoomable(made) {
  const input = h("input", { type: "range", min: 1, max: 6, step: 0.5, value: 1, oninput: () => made.style.setProperty("--zoom", input.value) });
  return [h("label.zoom", {}, "Zoom", input), h("div.scroll", {}, made)];
}
