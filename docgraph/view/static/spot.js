// Every copy of a symbol: a threshold, counts for each sheet, and marks that refine the query.
import { button, counted, download, fill, h, hint, load } from "./dom.js";

const TILES = 48;

export function spotView(call, place, names, { onsheet, onerror }, examples, unlike = [], threshold = 0.75) {
  const key = ({ item, box }) => `${item}:${box}`, tiles = new Map();
  load(place, "Looking for copies on every sheet…", async () => {
    const { hits, unsearched } = await call("spot", { examples, unlike });
    const total = h("h2", { "aria-live": "polite" }), counts = h("div.counts"), gallery = h("div.tiles"), marks = new Map();
    const value = h("output"), marked = (verdict) => hits.filter((hit) => marks.get(hit) === verdict);
    const refine = button("Refine", () => spotView(call, place, names, { onsheet, onerror }, [...examples, ...marked(true)], [...unlike, ...marked(false)], threshold), { disabled: true });
    const kept = () => hits.filter((hit) => marks.get(hit) ?? hit.score >= threshold);

    function count() {
      const bySheet = Map.groupBy(kept(), (hit) => hit.item), rows = [...bySheet].sort((a, b) => b[1].length - a[1].length);
      total.textContent = `${kept().length} found on ${counted(bySheet.size, "sheet")}`;
      value.textContent = threshold.toFixed(2);
      fill(counts, rows.slice(0, 300).map(([item, own]) => button([h("b", {}, own.length), " ", names[item]], () => onsheet(item, own.map((hit) => hit.box)))),
        !rows.length && hint("None at this threshold. Lower it, or box the symbol more closely."));
    }

    function tile(hit) {
      const mark = (verdict, sign, words) => button(sign, () => {
        marks.get(hit) === verdict ? marks.delete(hit) : marks.set(hit, verdict);
        [right.ariaPressed, wrong.ariaPressed, refine.disabled] = [marks.get(hit) === true, marks.get(hit) === false, !marks.size];
        count();
      }, { "aria-label": words, "aria-pressed": String(marks.get(hit) === verdict) });
      const right = mark(true, "✓", "Right"), wrong = mark(false, "✗", "Wrong");
      return h(hit.score < threshold ? "figure.below" : "figure", { title: names[hit.item] }, h("img", { src: tiles.get(key(hit)), alt: names[hit.item] }), h("figcaption", {}, right, hit.score.toFixed(2), wrong));
    }

    // The hits nearest the threshold are the ones worth a verdict.
    function showTiles() {
      const above = hits.filter((hit) => hit.score >= threshold).length, first = Math.max(above - (TILES * 3) / 4, 0);
      const shown = hits.slice(first, above + TILES / 4), places = shown.filter((hit) => !tiles.has(key(hit)));
      load(gallery, "Cutting them out…", async () => {
        (await call("tiles", { places })).forEach((picture, n) => tiles.set(key(places[n]), picture));
        return shown.map(tile);
      });
    }

    const slider = h("input", { type: "range", min: 0.5, max: 1, step: 0.01, value: threshold, "aria-label": "Threshold", onchange: showTiles, oninput: () => { threshold = +slider.value; count(); } });
    const save = (words, name) => button(words, () => call("export", { name, kept: kept().map((hit) => hit.number) }).then((text) => download(name, text), onerror));
    count();
    showTiles();
    return [
      total, unsearched > 0 && hint(`${counted(unsearched, "unlikely sheet")} went unsearched; \`docgraph spot --exhaustive\` searches all.`),
      h("div.tools", {}, h("label", {}, "Threshold", slider, value), save("Export counts", "counts.csv"), save("Export boxes", "boxes.csv"), save("Export COCO", "boxes.json")),
      counts, h("div.tools", {}, h("h3", {}, "Hits near the threshold"), hint("Mark some right or wrong, then"), refine), gallery,
    ];
  });
}
