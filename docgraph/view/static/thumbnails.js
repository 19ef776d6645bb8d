// The map's thumbnails: which items have room for one, and fetching their pictures.
import { element } from "./dom.js";
import { THUMBNAIL_ROOM_PIXELS } from "./viewport.js";

const MAX_CACHED_THUMBNAILS = 3000;
const THUMBNAILS_PER_REQUEST = 64;

// To find overlaps quickly, the screen is a grid of cells that hold one thumbnail each. They are numbered row by row.
const CELLS_PER_ROW = 4096; // more than any screen has
const NEIGHBOUR_CELLS = [-CELLS_PER_ROW, 0, CELLS_PER_ROW].flatMap((row) => [row - 1, row, row + 1]);

function cellAt(x, y) {
  return Math.floor(y / THUMBNAIL_ROOM_PIXELS) * CELLS_PER_ROW + Math.floor(x / THUMBNAIL_ROOM_PIXELS);
}

function overlapsThumbnail(other, x, y) {
  if (!other) return false;
  return Math.abs(other.x - x) < THUMBNAIL_ROOM_PIXELS && Math.abs(other.y - y) < THUMBNAIL_ROOM_PIXELS;
}

// Knuth's multiplicative hash gives a fixed shuffle, so that the first folder does not take all the room.
function shuffleKey(item) {
  return (item * 2654435761) % 1009;
}

export class Thumbnails {
  #call;
  #points;
  #onLoad;
  #onError;
  #priority;
  #pictures = new Map(); // by item: an <img>, or null where there is none to be had
  #isFetching = false;

  constructor(call, points, { onLoad, onError }) {
    this.#call = call;
    this.#points = points;
    this.#onLoad = onLoad;
    this.#onError = onError;
    this.#priority = [...points.keys()].sort((a, b) => shuffleKey(a) - shuffleKey(b));
  }

  // The item's <img> if it is ready to be drawn, and otherwise null.
  picture(item) {
    const image = this.#pictures.get(item);
    return image?.width ? image : null;
  }

  // Chooses as many items as can show a thumbnail without hiding another's, as { item, x, y } on the screen.
  layOut(viewport, focusedItem) {
    const byCell = new Map();
    const candidates = focusedItem === null ? this.#priority : [focusedItem, ...this.#priority];
    for (const item of candidates) {
      const [x, y] = viewport.toScreen(this.#points[item]);
      const cell = cellAt(x, y);
      if (!viewport.isOnScreen(x, y, THUMBNAIL_ROOM_PIXELS) || byCell.has(cell)) continue;
      if (this.#pictures.get(item) === null) continue;
      if (NEIGHBOUR_CELLS.some((offset) => overlapsThumbnail(byCell.get(cell + offset), x, y))) continue;
      byCell.set(cell, { item, x, y });
    }
    return [...byCell.values()];
  }

  // One request runs at a time. `onLoad` redraws the map, which asks again for what is still missing.
  async fetchMissing(wantedItems) {
    const items = wantedItems.filter((item) => !this.#pictures.has(item)).slice(0, THUMBNAILS_PER_REQUEST);
    if (this.#isFetching || items.length === 0) return;
    this.#isFetching = true;
    try {
      this.#store(items, await this.#call("thumbnails", { items }));
    } catch (error) {
      for (const item of items) {
        this.#pictures.set(item, null);
      }
      this.#onError(error);
    }
    this.#isFetching = false;
    this.#onLoad();
  }

  #store(items, urls) {
    if (this.#pictures.size > MAX_CACHED_THUMBNAILS) {
      this.#pictures.clear();
    }
    for (const [number, item] of items.entries()) {
      const url = urls[number];
      this.#pictures.set(item, url ? element("img", { src: url, onload: this.#onLoad }) : null);
    }
  }
}
