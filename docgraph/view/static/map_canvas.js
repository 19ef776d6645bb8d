// Draws the map on a canvas, and finds the items at a place on it. An item is a document's number on the map.
import { colour, element } from "./dom.js";
import { Thumbnails } from "./thumbnails.js";
import { THUMBNAIL_ROOM_PIXELS, Viewport } from "./viewport.js";

const DOT_RADIUS_PIXELS = 3.5;
const SQUARE_SIDE_PIXELS = 3;
const MAX_ROUND_DOTS = 3000; // at zoom 1; more are drawn as small squares, which is faster
const THUMBNAIL_SIDE_PIXELS = THUMBNAIL_ROOM_PIXELS - 10;
const DOT_RING_PIXELS = 9; // the radius of the ring round the focused item
const THUMBNAIL_RING_PIXELS = 0.6 * THUMBNAIL_ROOM_PIXELS;
const LINE_PIXELS = 2;
const PICK_DISTANCE_PIXELS = 14; // how far from a dot a click may land
const OPACITY = { dot: 0.85, fadedDot: 0.15, thumbnail: 1, fadedThumbnail: 0.25 };
const SIDEWAYS_PENALTY = 2; // an arrow key prefers an item straight ahead to a nearer one at the side

// Casts a ray to the right, which crosses an odd number of sides from inside.
function isInPolygon([x, y], polygon) {
  let isInside = false;
  for (const [corner, [ax, ay]] of polygon.entries()) {
    const [bx, by] = polygon.at(corner - 1);
    const spansRay = Math.min(ay, by) <= y && y < Math.max(ay, by);
    if (spansRay && x < ax + ((bx - ax) * (y - ay)) / (by - ay)) {
      isInside = !isInside;
    }
  }
  return isInside;
}

export class MapCanvas {
  // Whoever changes one of these calls `redraw`.
  viewport = new Viewport();
  groups = []; // the items of each colour
  groupOfItem = [];
  selected = new Set();
  focusedItem = null;
  lasso = null; // its corners on the screen, while it is being drawn
  showsThumbnails = false;

  #points;
  #context;
  #thumbnails;
  #placedThumbnails = [];
  #isRedrawPending = false;

  constructor(call, points, onError) {
    const label = "Map. Arrows move between documents, Enter opens one, Space selects it, and plus and minus zoom.";
    this.element = element("canvas", { tabindex: 0, role: "application", "aria-label": label });
    this.#points = points;
    this.#context = this.element.getContext("2d");
    this.#thumbnails = new Thumbnails(call, points, { onLoad: () => this.redraw(), onError });
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  // However often this is called, the map is drawn once in a frame.
  redraw() {
    if (this.#isRedrawPending) return;
    this.#isRedrawPending = true;
    requestAnimationFrame(() => {
      this.#isRedrawPending = false;
      this.#draw();
    });
  }

  // The item whose thumbnail or dot is at a screen position, or null.
  itemAt([x, y]) {
    const reach = THUMBNAIL_ROOM_PIXELS / 2;
    const covering = this.#placedThumbnails.find((at) => Math.abs(at.x - x) < reach && Math.abs(at.y - y) < reach);
    if (covering) return covering.item;
    const distance = (point) => {
      const [dotX, dotY] = this.viewport.toScreen(point);
      return Math.hypot(dotX - x, dotY - y);
    };
    return this.#nearestItem(distance, PICK_DISTANCE_PIXELS);
  }

  itemsInPolygon(polygon) {
    const items = [...this.#points.keys()];
    return items.filter((item) => isInPolygon(this.viewport.toScreen(this.#points[item]), polygon));
  }

  // The next item from `item` in a direction, or null.
  itemInDirection(item, [dx, dy]) {
    const [fromX, fromY] = this.#points[item];
    const distance = ([x, y]) => {
      const ahead = (x - fromX) * dx + (y - fromY) * dy;
      const sideways = Math.abs((x - fromX) * dy - (y - fromY) * dx);
      return ahead > 0 ? ahead + SIDEWAYS_PENALTY * sideways : Infinity;
    };
    return this.#nearestItem(distance, Infinity);
  }

  #nearestItem(distanceOf, limit) {
    let nearest = null;
    let shortest = limit;
    for (const [item, point] of this.#points.entries()) {
      const distance = distanceOf(point);
      if (distance < shortest) {
        nearest = item;
        shortest = distance;
      }
    }
    return nearest;
  }

  #isFaded(item) {
    return this.selected.size > 0 && !this.selected.has(item);
  }

  #draw() {
    this.#resizeAndClear();
    this.#drawDots();
    this.#placedThumbnails = this.showsThumbnails ? this.#thumbnails.layOut(this.viewport, this.focusedItem) : [];
    for (const placed of this.#placedThumbnails) {
      this.#drawThumbnail(placed);
    }
    this.#drawLassoOrFocus();
    this.#thumbnails.fetchMissing(this.#placedThumbnails.map((placed) => placed.item));
  }

  // Setting a canvas's size also clears it and resets its context.
  #resizeAndClear() {
    this.viewport.width = this.element.clientWidth;
    this.viewport.height = this.element.clientHeight;
    this.element.width = this.viewport.width * devicePixelRatio;
    this.element.height = this.viewport.height * devicePixelRatio;
    this.#context.scale(devicePixelRatio, devicePixelRatio);
    this.#context.lineWidth = LINE_PIXELS;
  }

  #drawDots() {
    const context = this.#context;
    const isCrowded = this.#points.length > MAX_ROUND_DOTS * this.viewport.zoom;
    const halfSide = SQUARE_SIDE_PIXELS / 2;
    for (const [group, items] of this.groups.entries()) {
      context.fillStyle = colour(group);
      for (const item of items) {
        const [x, y] = this.viewport.toScreen(this.#points[item]);
        if (!this.viewport.isOnScreen(x, y, DOT_RADIUS_PIXELS)) continue;
        context.globalAlpha = this.#isFaded(item) ? OPACITY.fadedDot : OPACITY.dot;
        if (isCrowded) {
          context.fillRect(x - halfSide, y - halfSide, SQUARE_SIDE_PIXELS, SQUARE_SIDE_PIXELS);
        } else {
          context.beginPath();
          context.arc(x, y, DOT_RADIUS_PIXELS, 0, 2 * Math.PI);
          context.fill();
        }
      }
    }
  }

  #drawThumbnail({ item, x, y }) {
    const picture = this.#thumbnails.picture(item);
    if (!picture) return;
    const shrink = THUMBNAIL_SIDE_PIXELS / Math.max(picture.width, picture.height);
    const width = picture.width * shrink;
    const height = picture.height * shrink;
    const left = x - width / 2;
    const top = y - height / 2;

    const context = this.#context;
    context.globalAlpha = this.#isFaded(item) ? OPACITY.fadedThumbnail : OPACITY.thumbnail;
    context.strokeStyle = colour(this.groupOfItem[item]);
    context.drawImage(picture, left, top, width, height);
    context.strokeRect(left, top, width, height);
  }

  #drawLassoOrFocus() {
    const context = this.#context;
    context.globalAlpha = 1;
    context.strokeStyle = getComputedStyle(this.element).color; // the theme's text colour
    context.beginPath();
    if (this.lasso) {
      for (const [x, y] of this.lasso) {
        context.lineTo(x, y);
      }
    } else if (this.focusedItem !== null) {
      const [x, y] = this.viewport.toScreen(this.#points[this.focusedItem]);
      const radius = this.showsThumbnails ? THUMBNAIL_RING_PIXELS : DOT_RING_PIXELS;
      context.arc(x, y, radius, 0, 2 * Math.PI);
    }
    context.stroke();
  }
}
