// The map with its toolbar and legend, and what a user can do on it.
import {
  PALETTE,
  button,
  checkbox,
  colour,
  colourDot,
  countOf,
  dropdown,
  element,
  setChildren,
  toolbar,
} from "./dom.js";
import { MapCanvas } from "./map_canvas.js";
import { listenToKeys, listenToPointer } from "./map_input.js";

const NATURAL_ORDER = new Intl.Collator("en", { numeric: true }); // "cluster 2" before "cluster 10"

export class MapView {
  isLassoOn = false;

  #call;
  #data;
  #handlers;
  #legend = element("div.legend");
  #caption = element("span.caption", { "aria-live": "polite" });

  // `data` is the reply to "start". `handlers` has onOpen(item), onSelect(items) and onError(error).
  constructor(call, data, handlers) {
    this.#call = call;
    this.#data = data;
    this.#handlers = handlers;
    this.canvas = new MapCanvas(call, data.points, handlers.onError);
    this.canvas.showsThumbnails = data.thumbnails;
    this.element = element("section.map", {}, this.#toolbar(), this.canvas.element, this.#legend, this.#footer());
    listenToPointer(this);
    listenToKeys(this);
    this.#colourBy(Object.keys(data.colourings)[0]);
  }

  fit() {
    this.canvas.viewport.fit();
    this.canvas.redraw();
  }

  zoomBy(factor, position) {
    this.canvas.viewport.zoomBy(factor, position);
    this.canvas.redraw();
  }

  showName(item) {
    this.#caption.textContent = item === null ? "" : this.#data.names[item];
  }

  open(item) {
    if (item === null) return;
    this.#focusOn(item);
    this.#handlers.onOpen(item);
  }

  moveFocus(direction) {
    const item = this.canvas.focusedItem;
    if (item === null) {
      this.#focusOn(0);
    } else {
      this.#focusOn(this.canvas.itemInDirection(item, direction) ?? item);
    }
  }

  select(items) {
    this.canvas.selected = new Set(items);
    this.canvas.redraw();
    this.#handlers.onSelect(items);
  }

  toggleSelected(item) {
    if (item === null) return;
    const selected = [...this.canvas.selected];
    if (selected.includes(item)) {
      this.select(selected.filter((other) => other !== item));
    } else {
      this.select([...selected, item]);
    }
  }

  #focusOn(item) {
    const viewport = this.canvas.viewport;
    const point = this.#data.points[item];
    if (!viewport.isOnScreen(...viewport.toScreen(point))) {
      viewport.centreOn(point);
    }
    this.canvas.focusedItem = item;
    this.canvas.redraw();
    this.showName(item);
  }

  async #colourBy(name) {
    const colourings = this.#data.colourings;
    try {
      if (!colourings[name]) {
        // Only the clusters are left out of "start", as they are slow to find.
        setChildren(this.#legend, element("span.busy", {}, "Clustering…"));
        colourings[name] = await this.#call("clusters");
      }
      this.#setGroups(colourings[name]);
    } catch (error) {
      setChildren(this.#legend);
      this.#handlers.onError(error);
    }
  }

  #setGroups(groupNameOfItem) {
    const names = [...new Set(groupNameOfItem)].sort(NATURAL_ORDER.compare);
    const groupByName = new Map(names.map((name, group) => [name, group]));
    this.canvas.groupOfItem = groupNameOfItem.map((name) => groupByName.get(name));
    this.canvas.groups = names.map(() => []);
    for (const [item, group] of this.canvas.groupOfItem.entries()) {
      this.canvas.groups[group].push(item);
    }
    this.canvas.redraw();
    this.#showLegend(names);
  }

  // Groups past the end of the palette repeat its colours, so they are only counted.
  #showLegend(names) {
    const entries = names.slice(0, PALETTE.length).map((name, group) => {
      const items = this.canvas.groups[group];
      const content = [colourDot(colour(group)), `${name || "none"} (${items.length})`];
      return button(content, () => this.select(items), { title: "Select these" });
    });
    const unlisted = names.length - entries.length;
    setChildren(this.#legend, entries, unlisted > 0 && `and ${unlisted} more`);
  }

  #toolbar() {
    const showThumbnails = (isOn) => {
      this.canvas.showsThumbnails = isOn;
      this.canvas.redraw();
    };
    const useLasso = (isOn) => {
      this.isLassoOn = isOn;
    };
    return toolbar(
      dropdown("Colour by", Object.keys(this.#data.colourings), "", (name) => this.#colourBy(name)),
      this.#data.pictured && checkbox("Thumbnails", this.#data.thumbnails, showThumbnails),
      checkbox("Lasso", false, useLasso),
      button("Fit", () => this.fit()),
    );
  }

  #footer() {
    const summary = `${countOf(this.#data.points.length, "document")}, stress ${this.#data.stress.toFixed(2)}`;
    const title = "A stress of 0 is a faithful map. Above 0.3, trust only what lies close together.";
    return toolbar(element("span.hint", { title }, summary), this.#caption);
  }
}
