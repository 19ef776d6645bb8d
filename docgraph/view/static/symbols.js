// The gallery of mined symbols.
import { button, colour, counted, h, hint, load } from "./dom.js";

function graphPicture({ places, labels, edges }) {
  const line = ([u, v]) => h("line", { x1: places[u][0], y1: places[u][1], x2: places[v][0], y2: places[v][1] });
  const node = ([cx, cy], n) => h("circle", { cx, cy, r: 0.09, fill: colour(labels[n]) });
  return h("svg.graph", { viewBox: "-1.15 -1.15 2.3 2.3", role: "img", "aria-label": `A graph of ${places.length} nodes` }, edges.map(line), places.map(node));
}

export function symbolsView(call, place, { onsearch, onspot }, first = 0) {
  function row(symbol) {
    const told = h("span.hint", { role: "status" }, `${counted(symbol.count, "time")} on ${counted(symbol.support, "page")}`);
    const rename = (event) => call("name_symbol", { symbol: symbol.id, name: event.target.value })
      .then(() => "The name is kept in the index.", (error) => error.message).then((words) => (told.textContent = words));
    const name = h("input", { value: symbol.name, placeholder: `Name symbol ${symbol.id}`, "aria-label": `Name of symbol ${symbol.id}`, onchange: rename });
    return h("div.symbol", {}, graphPicture(symbol.graph), symbol.pictures.map((src) => h("img", { src, alt: `An occurrence of symbol ${symbol.id}` })),
      h("div.tools", {}, name, button("Pages", () => onsearch(String(symbol.id))), symbol.best && onspot && button("Spot", () => onspot(symbol.best.item, symbol.best.box)), told));
  }
  load(place, "Gathering symbols…", async () => {
    const { symbols, next } = await call("symbols", { first }), rest = h("div");
    if (next) rest.append(button("More symbols", () => symbolsView(call, rest, { onsearch, onspot }, next)));
    return symbols.length ? [symbols.map(row), rest] : hint("Nothing recurs yet. Add more pages, then run `docgraph refit`.");
  });
}
