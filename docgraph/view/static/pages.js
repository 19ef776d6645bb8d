// Pages with their regions, labels and order, and the corrections that teach the model.
import { button, choice, colour, fill, h, hint, load } from "./dom.js";
import { outline, sheet, zoomable } from "./sheet.js";

export function pagesView(call, data, onerror) {
  const place = h("div.whole"), told = h("p.hint", { role: "status" });
  let page = null, chosen = [], file = 0, isBusy = false, zoom = 1;

  function go(action, values) {
    file = values?.file ?? file;
    chosen = [];
    told.textContent = "";
    fill(files, fileChoice());
    load(place, "Reading the page…", async () => shown(await call(action, values)));
  }

  async function change(action, values = {}) {
    if (isBusy) return;
    const focus = place.getRootNode().activeElement?.dataset.key;
    [isBusy, told.textContent] = [true, "Revising the model…"];
    try {
      const next = await call(action, { file: page.file, number: page.number, ...values });
      chosen = chosen.filter((id) => next.regions.some((region) => region.id === id));
      redraw(next, focus);
      told.textContent = next.told;
    } catch (error) {
      told.textContent = "";
      onerror(error);
    }
    isBusy = false;
  }

  function redraw(next, focus) {
    const scrolled = [...place.querySelectorAll(".scroll, .regions")].map((part) => [part.scrollLeft, part.scrollTop]);
    zoom = place.querySelector(".zoom input").value;
    fill(place, shown(next));
    place.querySelectorAll(".scroll, .regions").forEach((part, n) => part.scrollTo(...scrolled[n]));
    [...place.querySelectorAll("[data-key]")].find((part) => part.dataset.key === focus)?.focus();
  }

  function pick(id, event) {
    chosen = !event.shiftKey ? [id] : chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id];
    redraw(page, `region ${id}`);
  }

  const shadeOf = (region) => (region.label ? colour(page.labels.indexOf(region.label)) : "#808080");
  const act = (words, action, values, disabled = false) => button(words, () => change(action, values), { disabled, "data-key": words });

  function overlay() {
    const size = page.width / 60, byId = new Map(page.regions.map((region) => [region.id, region]));
    const matched = chosen.flatMap((id) => byId.get(id).matched);
    const middles = page.order.map((id) => byId.get(id).box).map(([x0, y0, x1, y1]) => [(x0 + x1) / 2, (y0 + y1) / 2]);
    const head = h("marker", { id: "head", viewBox: "0 0 6 6", refX: 6, refY: 3, markerWidth: 6, markerHeight: 6, orient: "auto" }, h("path", { d: "M0 0L6 3L0 6z" }));
    return [
      head,
      page.regions.toSorted((a, b) => (b.type !== "text") - (a.type !== "text")).map((region) => outline(region.box, shadeOf(region), {
        class: `outline region ${chosen.includes(region.id) ? "chosen" : matched.includes(region.id) ? "matched" : ""}`, onclick: (event) => pick(region.id, event),
      }, h("title", {}, region.text))),
      middles.slice(1).map(([x2, y2], n) => h("line.arrow", { x1: middles[n][0], y1: middles[n][1], x2, y2, "stroke-width": size / 10, "marker-end": "url(#head)" })),
      page.regions.map((region) => region.label && h("text.tag", { x: region.box[0], y: region.box[1] - size / 5, "font-size": size, fill: shadeOf(region), onclick: (event) => pick(region.id, event) }, region.label)),
    ];
  }

  function named(words, value, known, action, values) {
    const input = h("input", { value, list: `known-${words}`, placeholder: "none", "aria-label": words, "data-key": words, onchange: () => change(action, { ...values, name: input.value }) });
    return h("label", {}, words, input, h("datalist", { id: `known-${words}` }, known.map((name) => h("option", { value: name }))));
  }

  function editor() {
    const region = page.regions.find(({ id }) => id === chosen[0]), ids = { ids: chosen }, at = page.order.indexOf(chosen[0]);
    if (!region) return hint("Click a region to see the reason for its label, or to correct it. With Shift, choose several.");
    const cuts = region.lines.slice(1).map((line, n) => `${n + 2}: ${line.slice(0, 40)}`);
    return [
      h("div.tools", {}, named("Label", region.label, page.labels, "label", ids), choice("Type", data.types, region.type, (name) => change("retype", { ...ids, name }))),
      h("div.tools", {}, act("Earlier", "move", { id: region.id, by: -1 }, at < 1), act("Later", "move", { id: region.id, by: 1 }, at < 0 || at === page.order.length - 1),
        act("Merge", "merge", ids, chosen.length < 2), cuts.length > 0 && choice("Split before line", ["", ...cuts], "", (line) => change("split", { id: region.id, line: parseInt(line) - 1 }))),
      region.reason && h("p.reason", {}, h("b", {}, `Rule ${region.rule}: `), region.reason, region.matched.length > 0 && h("span.hint", {}, " The regions that it matched are dashed.")),
    ];
  }

  function shown(next) {
    page = { picture: page?.file === next.file && page.number === next.number ? page.picture : null, ...next };
    file = page.file;
    fill(files, fileChoice());
    const picture = sheet(page, overlay()), parts = zoomable(picture), ranks = new Map(page.order.map((id, n) => [id, n]));
    picture.style.setProperty("--zoom", (parts[0].lastChild.value = zoom));
    const row = (region) => button(
      [h("b", { style: `color:${shadeOf(region)}` }, region.label ?? region.type), " ", region.text.slice(0, 120)], (event) => pick(region.id, event),
      { "aria-pressed": String(chosen.includes(region.id)), "data-key": `region ${region.id}` });
    const turn = (words, number) => button(words, () => go("page", { file, number }), { disabled: number < 1 || number > page.pages });
    return h("div.halves", {},
      h("section.page", {}, h("div.tools", {}, turn("Previous page", page.number - 1), `${page.number} of ${page.pages}`, turn("Next page", page.number + 1), parts[0]), parts[1]),
      h("section", {},
        h("div.tools", {}, named("Class", page.class, page.classes, "classify"), act("All correct", "accept"), act("Undo", "undo", {}, !page.undoable)),
        page.steps != null && h("div.tools", {}, "Segmentation", act("Coarser", "step", { by: -1 }), act("Finer", "step", { by: 1 })),
        h("div.editor", {}, editor()),
        h("div.regions", {}, page.regions.toSorted((a, b) => (ranks.get(a.id) ?? 1e9) - (ranks.get(b.id) ?? 1e9)).map(row), !page.regions.length && hint("This page is blank. Go on to the next."))));
  }

  const files = h("span"), fileChoice = () => choice("File", data.files, data.files[file], (name) => go("page", { file: data.files.indexOf(name), number: 1 }));
  go("page", { file: 0, number: 1 });
  return h("div.whole", {}, h("div.tools", {}, files, button("Least certain page", () => go("least_certain", {})), told), place);
}
