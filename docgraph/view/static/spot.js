// Every copy of a symbol: a threshold, counts for each sheet, and verdicts that refine the query.
import { button, countOf, download, element, hint, loadInto, setChildren, toolbar } from "./dom.js";

const DEFAULT_THRESHOLD = 0.75;
const LOWEST_THRESHOLD = 0.5; // Python sends no hit with a lower score
const TILES_ABOVE_THRESHOLD = 36;
const TILES_BELOW_THRESHOLD = 12;
const MAX_LISTED_SHEETS = 300;

// Searches for the symbol in `examples`, and shows the result in `container`. An example is { item, box }.
// `explorer` has call, the items' names, onOpenSheet(item, boxes) and onError(error).
export function showSpots(container, explorer, { examples, unlike = [], threshold = DEFAULT_THRESHOLD }) {
  loadInto(container, "Looking for copies on every sheet…", async () => {
    const reply = await explorer.call("spot", { examples, unlike });
    const onRefine = (right, wrong, newThreshold) => {
      const query = { examples: [...examples, ...right], unlike: [...unlike, ...wrong], threshold: newThreshold };
      showSpots(container, explorer, query);
    };
    return new SpotResults(explorer, reply, threshold, onRefine).render();
  });
}

class SpotResults {
  #explorer;
  #hits; // best first
  #unsearched;
  #threshold;
  #verdicts = new Map(); // by hit: true if the user marked it right, and false if wrong
  #tileUrls = new Map(); // by hit

  #total = element("h2", { "aria-live": "polite" });
  #thresholdText = element("output");
  #counts = element("div.counts");
  #gallery = element("div.tiles");
  #refineButton;

  constructor(explorer, { hits, unsearched }, threshold, onRefine) {
    this.#explorer = explorer;
    this.#hits = hits;
    this.#unsearched = unsearched;
    this.#threshold = threshold;
    const refine = () => onRefine(this.#hitsMarked(true), this.#hitsMarked(false), this.#threshold);
    this.#refineButton = button("Refine", refine, { disabled: true });
  }

  render() {
    this.#updateCounts();
    this.#updateGallery();
    const skipped = countOf(this.#unsearched, "unlikely sheet");
    return [
      this.#total,
      this.#unsearched > 0 && hint(`The search skipped ${skipped}; \`docgraph spot --exhaustive\` searches all.`),
      toolbar(
        this.#thresholdSlider(),
        this.#exportButton("Export counts", "counts.csv"),
        this.#exportButton("Export boxes", "boxes.csv"),
        this.#exportButton("Export COCO", "boxes.json"),
      ),
      this.#counts,
      toolbar(element("h3", {}, "Hits near the threshold"), hint("Mark some right or wrong, then"), this.#refineButton),
      this.#gallery,
    ];
  }

  #hitsMarked(verdict) {
    return this.#hits.filter((hit) => this.#verdicts.get(hit) === verdict);
  }

  // The user's verdict overrules the threshold.
  #keptHits() {
    return this.#hits.filter((hit) => this.#verdicts.get(hit) ?? hit.score >= this.#threshold);
  }

  // The counts follow the slider as it moves. The tiles need a request, so they wait until it is let go.
  #thresholdSlider() {
    const slider = element("input", {
      type: "range",
      min: LOWEST_THRESHOLD,
      max: 1,
      step: 0.01,
      value: this.#threshold,
      "aria-label": "Threshold",
      oninput: () => {
        this.#threshold = Number(slider.value);
        this.#updateCounts();
      },
      onchange: () => this.#updateGallery(),
    });
    return element("label", {}, "Threshold", slider, this.#thresholdText);
  }

  #exportButton(text, fileName) {
    return button(text, async () => {
      const kept = this.#keptHits().map((hit) => hit.number);
      try {
        download(fileName, await this.#explorer.call("export", { name: fileName, kept }));
      } catch (error) {
        this.#explorer.onError(error);
      }
    });
  }

  #updateCounts() {
    const kept = this.#keptHits();
    const sheets = [...Map.groupBy(kept, (hit) => hit.item).values()];
    sheets.sort((a, b) => b.length - a.length);
    this.#total.textContent = `${kept.length} found on ${countOf(sheets.length, "sheet")}`;
    this.#thresholdText.textContent = this.#threshold.toFixed(2);
    if (sheets.length === 0) {
      setChildren(this.#counts, hint("No copy reaches this threshold. Lower it, or box the symbol more closely."));
    } else {
      const buttons = sheets.slice(0, MAX_LISTED_SHEETS).map((hits) => this.#sheetButton(hits));
      setChildren(this.#counts, buttons);
    }
  }

  #sheetButton(hitsOnSheet) {
    const item = hitsOnSheet[0].item;
    const boxes = hitsOnSheet.map((hit) => hit.box);
    const content = [element("b", {}, boxes.length), " ", this.#explorer.names[item]];
    return button(content, () => this.#explorer.onOpenSheet(item, boxes));
  }

  // The hits nearest the threshold are the ones on which a verdict helps most.
  #updateGallery() {
    const firstBelow = this.#hits.filter((hit) => hit.score >= this.#threshold).length;
    const start = Math.max(firstBelow - TILES_ABOVE_THRESHOLD, 0);
    const shown = this.#hits.slice(start, firstBelow + TILES_BELOW_THRESHOLD);
    loadInto(this.#gallery, "Cutting them out…", async () => {
      const missing = shown.filter((hit) => !this.#tileUrls.has(hit));
      const urls = await this.#explorer.call("tiles", { places: missing });
      for (const [number, hit] of missing.entries()) {
        this.#tileUrls.set(hit, urls[number]);
      }
      return shown.map((hit) => this.#tile(hit));
    });
  }

  #tile(hit) {
    const showVerdict = () => {
      rightButton.ariaPressed = this.#verdicts.get(hit) === true;
      wrongButton.ariaPressed = this.#verdicts.get(hit) === false;
    };
    const mark = (verdict) => {
      this.#toggleVerdict(hit, verdict);
      showVerdict();
    };
    const rightButton = button("✓", () => mark(true), { "aria-label": "Right" });
    const wrongButton = button("✗", () => mark(false), { "aria-label": "Wrong" });
    showVerdict();

    const name = this.#explorer.names[hit.item];
    const picture = element("img", { src: this.#tileUrls.get(hit), alt: name });
    const caption = element("figcaption", {}, rightButton, hit.score.toFixed(2), wrongButton);
    return element(hit.score < this.#threshold ? "figure.below" : "figure", { title: name }, picture, caption);
  }

  #toggleVerdict(hit, verdict) {
    if (this.#verdicts.get(hit) === verdict) {
      this.#verdicts.delete(hit);
    } else {
      this.#verdicts.set(hit, verdict);
    }
    this.#refineButton.disabled = this.#verdicts.size === 0;
    this.#updateCounts();
  }
}
