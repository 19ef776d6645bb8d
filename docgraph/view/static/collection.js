// An index: its map on the left, and on the right what was asked of it.
import { button, counted, download, fill, h, hint, load } from "./dom.js";
import { hitsView } from "./hits.js";
import { mapView } from "./map.js";
import { outline, sheet, zoomable } from "./sheet.js";
import { spotView } from "./spot.js";
import { symbolsView } from "./symbols.js";

export function collectionView(call, data, onerror) {
  const panels = { Document: h("div.panel", {}, hint("Click a document on the map, or move to one with the arrow keys and press Enter. Scroll to zoom, and drag with Shift to select.")) };
  if (data.spots) panels.Spot = h("div.panel", {}, hint("Open a drawing, and drag a box round one of its symbols."));
  if (data.symbols) panels.Symbols = h("div.panel");
  const tabs = h("div.tabs", { role: "tablist" }, Object.keys(panels).map((name) => button(name, () => showTab(name), { role: "tab" })));
  const selection = h("div.tools");

  function showTab(name) {
    for (const tab of tabs.children) tab.ariaSelected = tab.textContent === name;
    for (const [own, panel] of Object.entries(panels)) panel.hidden = own !== name;
    if (name === "Symbols" && !panels.Symbols.turn) symbolsView(call, panels.Symbols, { onsearch: (words) => answer("search", { words }), onspot: data.spots && spot });
    return panels[name];
  }

  function answer(action, values) {
    load(showTab("Document"), "Comparing…", async () => hitsView(await call(action, await values), { onopen: open, onbox: data.spots && spot }));
  }

  function open(item) {
    map.focusOn(item);
    if (!data.still) return answer("neighbours", { item });
    load(panels.Document, "Loading…", async () => {
      const [src] = await call("thumbnails", { items: [item] });
      return [h("h2", {}, data.names[item]), src && h("img.large", { src, alt: data.names[item] })];
    });
  }

  function spot(item, box) {
    const onsheet = (own, boxes) => load(showTab("Document"), "Loading…", async () =>
      [h("h2", {}, `${boxes.length} on ${data.names[own]}`), zoomable(sheet(await call("page", { item: own }), boxes.map((each) => outline(each, "#e6007e"))))]);
    spotView(call, showTab("Spot"), data.names, { onsheet, onerror }, [{ item, box }]);
  }

  function onselect(items) {
    if (!data.still) call("select", { items }).catch(onerror);
    const save = () => call("selection_csv").then((text) => download("selection.csv", text), onerror);
    fill(selection, items.length > 0 && [h("b", {}, `${counted(items.length, "document")} selected`), !data.still && button("Export list", save), button("Clear", () => map.select([]))]);
  }

  function searchBy(file) {
    if (!file) return;
    if (file.size > data.upload) return onerror(new Error(`${file.name} is over ${data.upload >> 20} MB. Drop a smaller piece, or use \`docgraph search\`.`));
    answer("search_file", new Promise((resolve, reject) => {
      const reader = Object.assign(new FileReader(), { onload: () => resolve({ name: file.name, content: reader.result.split(",").at(-1) }), onerror: () => reject(reader.error) });
      reader.readAsDataURL(file);
    }));
  }

  const map = mapView(call, data, { onopen: open, onselect, onerror }), asked = data.texts ? "Words to search for" : "Symbols' names or numbers";
  const words = h("input", { type: "search", placeholder: asked, "aria-label": asked, onkeydown: (event) => event.key === "Enter" && words.value.trim() && answer("search", { words: words.value }) });
  const picker = h("input", { type: "file", hidden: true, onchange: () => searchBy(picker.files[0]) });
  const search = !data.still && h("div.tools", {}, words, data.symbols && [picker, button("Choose or drop an image", () => picker.click())]);
  const drop = (event) => { event.preventDefault(); event.stopPropagation(); if (event.type === "drop" && data.symbols) searchBy(event.dataTransfer.files[0]); };
  showTab("Document");
  map.element.append(selection);
  return h("div.halves", { ondragover: drop, ondrop: drop }, map.element, h("section", {}, search, !data.still && tabs, Object.values(panels)));
}
