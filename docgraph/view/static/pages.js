// Pages with their regions, labels and order, and the corrections that teach the model.
import { button, dropdown, element, hint, loadInto, setChildren, toolbar } from "./dom.js";
import { pageOverlay, regionColour } from "./page_overlay.js";
import { correctionButton, nameField, regionEditor } from "./region_editor.js";
import { sheet, withZoom } from "./sheet.js";

const REGION_PREVIEW_CHARACTERS = 120;

export class PagesView {
  #call;
  #data;
  #onError;
  #page = null; // as Python last described it
  #selectedIds = [];
  #zoom = 1;
  #isCorrecting = false;

  #fileChooser = element("span");
  #status = element("p.hint", { role: "status" });
  #body = element("div.whole");

  // `data` is the reply to "start": the files' names, and the types of region.
  constructor(call, data, onError) {
    this.#call = call;
    this.#data = data;
    this.#onError = onError;
    const leastCertain = button("Least certain page", () => this.#load("least_certain", {}));
    this.element = element("div.whole", {}, toolbar(this.#fileChooser, leastCertain, this.#status), this.#body);
    this.#openPage(0, 1);
  }

  #openPage(file, number) {
    this.#showFileChooser(file); // at once, so that it is right even if the file cannot be read
    this.#load("page", { file, number });
  }

  #load(action, values) {
    this.#selectedIds = [];
    this.#status.textContent = "";
    loadInto(this.#body, "Reading the page…", async () => {
      this.#setPage(await this.#call(action, values));
      return this.#render();
    });
  }

  // The reply to a correction has no picture, so the old one is kept.
  #setPage(reply) {
    const isSamePage = this.#page?.file === reply.file && this.#page.number === reply.number;
    const picture = isSamePage ? this.#page.picture : null;
    this.#page = { picture, ...reply };
    this.#selectedIds = this.#selectedIds.filter((id) => reply.regions.some((region) => region.id === id));
    this.#showFileChooser(reply.file);
  }

  #showFileChooser(file) {
    const names = this.#data.files;
    const chooser = dropdown("File", names, names[file], (name) => this.#openPage(names.indexOf(name), 1));
    setChildren(this.#fileChooser, chooser);
  }

  async #correct(action, values = {}) {
    if (this.#isCorrecting) return;
    this.#isCorrecting = true;
    this.#status.textContent = "Revising the model…";
    const focusKey = this.#body.getRootNode().activeElement?.dataset.key;
    try {
      const reply = await this.#call(action, { file: this.#page.file, number: this.#page.number, ...values });
      this.#setPage(reply);
      this.#redraw(focusKey);
      this.#status.textContent = reply.told;
    } catch (error) {
      this.#status.textContent = "";
      this.#onError(error);
    }
    this.#isCorrecting = false;
  }

  #pickRegion(id, event) {
    if (!event.shiftKey) {
      this.#selectedIds = [id];
    } else if (this.#selectedIds.includes(id)) {
      this.#selectedIds = this.#selectedIds.filter((other) => other !== id);
    } else {
      this.#selectedIds = [...this.#selectedIds, id];
    }
    this.#redraw(`region ${id}`);
  }

  // Makes every element anew, but keeps the zoom, the scroll positions and the keyboard's focus.
  #redraw(focusKey) {
    const findAll = (selector) => [...this.#body.querySelectorAll(selector)];
    const scrollPositions = findAll(".scroll, .regions").map((part) => [part.scrollLeft, part.scrollTop]);
    this.#zoom = this.#body.querySelector(".zoom input").value;

    setChildren(this.#body, this.#render());

    for (const [number, part] of findAll(".scroll, .regions").entries()) {
      part.scrollTo(...scrollPositions[number]);
    }
    const focused = findAll("[data-key]").find((control) => control.dataset.key === focusKey);
    focused?.focus();
  }

  #render() {
    return element("div.halves", {}, this.#pictureSection(), this.#correctionSection());
  }

  #pictureSection() {
    const page = this.#page;
    const shapes = pageOverlay(page, this.#selectedIds, (id, event) => this.#pickRegion(id, event));
    const { slider, frame } = withZoom(sheet(page, shapes), this.#zoom);
    const tools = toolbar(
      this.#pageButton("Previous page", page.number - 1),
      `${page.number} of ${page.pages}`,
      this.#pageButton("Next page", page.number + 1),
      slider,
    );
    return element("section.page", {}, tools, frame);
  }

  #pageButton(text, number) {
    const disabled = number < 1 || number > this.#page.pages;
    return button(text, () => this.#openPage(this.#page.file, number), { disabled });
  }

  #correctionSection() {
    const page = this.#page;
    const correct = (action, values) => this.#correct(action, values);
    const pageTools = toolbar(
      nameField("Class", page.class, page.classes, (name) => correct("classify", { name })),
      correctionButton("All correct", () => correct("accept")),
      correctionButton("Undo", () => correct("undo"), { disabled: !page.undoable }),
    );
    const segmentationTools = toolbar(
      "Segmentation",
      correctionButton("Coarser", () => correct("step", { by: -1 })),
      correctionButton("Finer", () => correct("step", { by: 1 })),
    );
    const canBeSegmented = page.steps != null; // a layout file with no image cannot
    const editor = element("div.editor", {}, regionEditor(page, this.#selectedIds, this.#data.types, correct));
    return element("section", {}, pageTools, canBeSegmented && segmentationTools, editor, this.#regionList());
  }

  // The regions in reading order, and after them those that have no place in it.
  #regionList() {
    const { regions, order } = this.#page;
    if (regions.length === 0) {
      return element("div.regions", {}, hint("This page is blank. Go on to the next."));
    }
    const positions = new Map(order.map((id, position) => [id, position]));
    const positionOf = (region) => positions.get(region.id) ?? order.length;
    const sorted = regions.toSorted((a, b) => positionOf(a) - positionOf(b));
    const rows = sorted.map((region) => this.#regionRow(region));
    return element("div.regions", {}, rows);
  }

  #regionRow(region) {
    const name = element("b", { style: `color:${regionColour(this.#page, region)}` }, region.label ?? region.type);
    const content = [name, " ", region.text.slice(0, REGION_PREVIEW_CHARACTERS)];
    return button(content, (event) => this.#pickRegion(region.id, event), {
      "aria-pressed": String(this.#selectedIds.includes(region.id)),
      "data-key": `region ${region.id}`,
    });
  }
}
