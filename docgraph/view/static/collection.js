// An index: its map on the left, and on the right the search bar and the tabs with the answers.
import { button, countOf, download, element, hint, loadInto, setChildren, toolbar } from "./dom.js";
import { hitsView } from "./hits.js";
import { MapView } from "./map.js";
import { HIGHLIGHT_COLOUR, outline, sheet, withZoom } from "./sheet.js";
import { showSpots } from "./spot.js";
import { showSymbols } from "./symbols.js";

const BYTES_PER_MB = 2 ** 20;
const MAP_HELP =
  "Click a document on the map, or move to one with the arrow keys and press Enter. " +
  "Scroll to zoom, and drag with Shift to select.";

function readAsBase64(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result.split(",").at(-1)); // what follows "data:...;base64,"
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

export class CollectionView {
  #call;
  #data;
  #onError;
  #onSpot = null;
  #map;
  #panels; // by the tab's name
  #tabs;
  #selectionBar = toolbar();
  #areSymbolsLoaded = false;

  // `data` is the reply to "start". Its flags `spots`, `symbols` and `texts` say what the index can do, and `still`
  // marks a saved map, which has no Python behind it.
  constructor(call, data, onError) {
    this.#call = call;
    this.#data = data;
    this.#onError = onError;
    if (data.spots) {
      this.#onSpot = (item, box) => this.#spot(item, box);
    }
    this.#map = new MapView(call, data, {
      onOpen: (item) => this.#showDocument(item),
      onSelect: (items) => this.#showSelection(items),
      onError,
    });
    this.#map.element.append(this.#selectionBar);
    this.#makeTabs();

    const controls = data.still ? [] : [this.#searchBar(), this.#tabs];
    const answers = element("section", {}, controls, Object.values(this.#panels));
    const onDrag = (event) => this.#handleDrag(event);
    this.element = element("div.halves", { ondragover: onDrag, ondrop: onDrag }, this.#map.element, answers);
  }

  #makeTabs() {
    this.#panels = { Document: element("div.panel", {}, hint(MAP_HELP)) };
    if (this.#data.spots) {
      this.#panels.Spot = element("div.panel", {}, hint("Open a drawing, and drag a box round one of its symbols."));
    }
    if (this.#data.symbols) {
      this.#panels.Symbols = element("div.panel");
    }
    const buttons = Object.keys(this.#panels).map((name) => button(name, () => this.#showTab(name), { role: "tab" }));
    this.#tabs = element("div.tabs", { role: "tablist" }, buttons);
    this.#showTab("Document");
  }

  #showTab(name) {
    for (const tab of this.#tabs.children) {
      tab.ariaSelected = tab.textContent === name;
    }
    for (const [panelName, panel] of Object.entries(this.#panels)) {
      panel.hidden = panelName !== name;
    }
    if (name === "Symbols" && !this.#areSymbolsLoaded) {
      this.#areSymbolsLoaded = true;
      const handlers = { onSearch: (words) => this.#searchByWords(words), onSpot: this.#onSpot };
      showSymbols(this.#panels.Symbols, this.#call, handlers);
    }
  }

  #loadDocumentTab(busyText, render) {
    this.#showTab("Document");
    loadInto(this.#panels.Document, busyText, render);
  }

  #showHits(fetchHits) {
    const handlers = { onOpen: (item) => this.#map.open(item), onSpot: this.#onSpot };
    this.#loadDocumentTab("Comparing…", async () => hitsView(await fetchHits(), handlers));
  }

  #showDocument(item) {
    if (this.#data.still) {
      this.#showThumbnail(item);
    } else {
      this.#showHits(() => this.#call("neighbours", { item }));
    }
  }

  #showThumbnail(item) {
    const name = this.#data.names[item];
    this.#loadDocumentTab("Loading…", async () => {
      const [src] = await this.#call("thumbnails", { items: [item] });
      return [element("h2", {}, name), src && element("img.large", { src, alt: name })];
    });
  }

  #spot(item, box) {
    const explorer = {
      call: this.#call,
      names: this.#data.names,
      onOpenSheet: (sheetItem, boxes) => this.#showCopiesOnSheet(sheetItem, boxes),
      onError: this.#onError,
    };
    this.#showTab("Spot");
    showSpots(this.#panels.Spot, explorer, { examples: [{ item, box }] });
  }

  #showCopiesOnSheet(item, boxes) {
    this.#loadDocumentTab("Loading…", async () => {
      const page = await this.#call("page", { item });
      const outlines = boxes.map((box) => outline(box, HIGHLIGHT_COLOUR));
      const { slider, frame } = withZoom(sheet(page, outlines));
      return [element("h2", {}, `${boxes.length} on ${this.#data.names[item]}`), slider, frame];
    });
  }

  #showSelection(items) {
    const hasPython = !this.#data.still;
    if (hasPython) {
      this.#call("select", { items }).catch(this.#onError);
    }
    if (items.length === 0) {
      setChildren(this.#selectionBar);
      return;
    }
    setChildren(
      this.#selectionBar,
      element("b", {}, `${countOf(items.length, "document")} selected`),
      hasPython && button("Export list", () => this.#exportSelection()),
      button("Clear", () => this.#map.select([])),
    );
  }

  async #exportSelection() {
    try {
      download("selection.csv", await this.#call("selection_csv"));
    } catch (error) {
      this.#onError(error);
    }
  }

  #searchBar() {
    const prompt = this.#data.texts ? "Words to search for" : "Symbols' names or numbers";
    const searchOnEnter = (event) => {
      if (event.key === "Enter" && input.value.trim()) {
        this.#searchByWords(input.value);
      }
    };
    const input = element("input", {
      type: "search",
      placeholder: prompt,
      "aria-label": prompt,
      onkeydown: searchOnEnter,
    });
    if (!this.#data.symbols) {
      return toolbar(input);
    }
    const picker = element("input", {
      type: "file",
      hidden: true,
      onchange: () => this.#searchByFile(picker.files[0]),
    });
    const pickButton = button("Choose or drop an image", () => picker.click());
    return toolbar(input, picker, pickButton);
  }

  #searchByWords(words) {
    this.#showHits(() => this.#call("search", { words }));
  }

  #searchByFile(file) {
    if (!file) return;
    if (file.size > this.#data.upload) {
      const limit = `${this.#data.upload / BYTES_PER_MB} MB`;
      this.#onError(new Error(`${file.name} is over ${limit}. Drop a smaller piece, or use \`docgraph search\`.`));
      return;
    }
    this.#showHits(async () => this.#call("search_file", { name: file.name, content: await readAsBase64(file) }));
  }

  // The browser and JupyterLab would each open a dropped file themselves.
  #handleDrag(event) {
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "drop" && this.#data.symbols) {
      this.#searchByFile(event.dataTransfer.files[0]);
    }
  }
}
