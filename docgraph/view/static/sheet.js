// A sheet is a page's picture with SVG shapes over it. A box is [x0, y0, x1, y1], in the page's own units.
import { ARROW_KEYS, element } from "./dom.js";

export const HIGHLIGHT_COLOUR = "#e6007e";

const STEPS_ACROSS_PAGE = 100; // an arrow key moves a box by one step
const FIRST_BOX_STEPS = 6; // the side of the box that the first arrow key makes
const MIN_BOX_STEPS = 0.5; // a drag whose width and height add up to less is a click

export function outline([x0, y0, x1, y1], boxColour, attributes = {}, ...children) {
  const shape = { x: x0, y: y0, width: x1 - x0, height: y1 - y0, stroke: boxColour, fill: boxColour };
  return element("rect.outline", { ...shape, ...attributes }, ...children);
}

export function sheet(page, shapes = []) {
  const ratio = page.width / page.height;
  const picture = page.picture && element("img", { src: page.picture, alt: page.name });
  const overlay = element("svg", { viewBox: `0 0 ${page.width} ${page.height}` }, shapes);
  return element("div.sheet", { style: `aspect-ratio:${ratio};--ratio:${ratio}` }, picture, overlay);
}

// Puts a sheet in a scrolling frame, and makes the slider that zooms it.
export function withZoom(sheetElement, zoom = 1) {
  const applyZoom = () => sheetElement.style.setProperty("--zoom", input.value);
  const input = element("input", { type: "range", min: 1, max: 6, step: 0.5, value: zoom, oninput: applyZoom });
  applyZoom();
  return {
    slider: element("label.zoom", {}, "Zoom", input),
    frame: element("div.scroll", {}, sheetElement),
  };
}

// A sheet on which the user draws a box, by dragging or with the keys. `onBox` gets the finished box.
export class BoxPicker {
  #page;
  #onBox;
  #overlay;
  #step;
  #box = null;
  #boxOutline = null;
  #dragStart = null;

  constructor(page, shapes, onBox) {
    this.#page = page;
    this.#onBox = onBox;
    this.#step = Math.max(page.width, page.height) / STEPS_ACROSS_PAGE;

    this.element = sheet(page, shapes);
    this.#overlay = this.element.querySelector("svg");
    this.element.classList.add("boxable");
    this.element.tabIndex = 0;
    this.element.role = "application";
    this.element.ariaLabel = `${page.name}. Arrows move a box, Shift and arrows size it, and Enter spots it.`;
    this.element.onpointerdown = (event) => this.#startDrag(event);
    this.element.onpointermove = (event) => this.#continueDrag(event);
    this.element.onpointerup = () => this.#finishDrag();
    this.element.onkeydown = (event) => this.#handleKey(event);
  }

  #setBox(box) {
    this.#box = box;
    this.#boxOutline?.remove();
    if (box) {
      this.#boxOutline = outline(box, HIGHLIGHT_COLOUR);
      this.#overlay.append(this.#boxOutline);
    }
  }

  #pointOnPage(event) {
    const frame = this.#overlay.getBoundingClientRect();
    const x = ((event.clientX - frame.x) / frame.width) * this.#page.width;
    const y = ((event.clientY - frame.y) / frame.height) * this.#page.height;
    return [x, y];
  }

  #startDrag(event) {
    this.#dragStart = this.#pointOnPage(event);
    this.#setBox(null);
    this.element.setPointerCapture(event.pointerId);
  }

  #continueDrag(event) {
    if (!this.#dragStart) return;
    const [startX, startY] = this.#dragStart;
    const [x, y] = this.#pointOnPage(event);
    this.#setBox([Math.min(x, startX), Math.min(y, startY), Math.max(x, startX), Math.max(y, startY)]);
  }

  #finishDrag() {
    this.#dragStart = null;
    if (!this.#box) return;
    const [x0, y0, x1, y1] = this.#box;
    const width = x1 - x0;
    const height = y1 - y0;
    if (width + height > MIN_BOX_STEPS * this.#step) {
      this.#onBox(this.#box);
    }
  }

  #handleKey(event) {
    if (event.key === "Enter" && this.#box) {
      this.#onBox(this.#box);
    }
    const direction = ARROW_KEYS[event.key];
    if (!direction) return;
    event.preventDefault();

    const [dx, dy] = direction.map((sign) => sign * this.#step);
    let [x0, y0, x1, y1] = this.#box ?? this.#firstBox();
    if (!event.shiftKey) {
      x0 += dx;
      y0 += dy;
    }
    // With Shift only the far corner moves, and the box keeps a side of at least one step.
    x1 = Math.max(x1 + dx, x0 + this.#step);
    y1 = Math.max(y1 + dy, y0 + this.#step);
    this.#setBox([x0, y0, x1, y1]);
  }

  #firstBox() {
    const x = this.#page.width / 2;
    const y = this.#page.height / 2;
    const side = FIRST_BOX_STEPS * this.#step;
    return [x, y, x + side, y + side];
  }
}
