// The gallery of mined symbols, in which they can be named.
import { button, colour, countOf, element, hint, loadInto, toolbar } from "./dom.js";

// A graph's nodes lie between -1 and 1.
const GRAPH_VIEW_BOX = "-1.15 -1.15 2.3 2.3";
const GRAPH_NODE_RADIUS = 0.09;

// Shows a batch of symbols from number `first`, and a button that puts the next batch below it.
// `handlers` has onSearch(words), and onSpot(item, box), which is null where symbols cannot be spotted.
export function showSymbols(container, call, handlers, first = 0) {
  loadInto(container, "Gathering symbols…", async () => {
    const { symbols, next } = await call("symbols", { first });
    if (symbols.length === 0) {
      return hint("Nothing recurs yet. Add more pages, then run `docgraph refit`.");
    }
    const nextBatch = element("div");
    if (next) {
      nextBatch.append(button("More symbols", () => showSymbols(nextBatch, call, handlers, next)));
    }
    return [symbols.map((symbol) => symbolRow(symbol, call, handlers)), nextBatch];
  });
}

function symbolRow(symbol, call, { onSearch, onSpot }) {
  const frequency = `${countOf(symbol.count, "time")} on ${countOf(symbol.support, "page")}`;
  const status = element("span.hint", { role: "status" }, frequency);
  const alt = `An occurrence of symbol ${symbol.id}`;
  const pictures = symbol.pictures.map((src) => element("img", { src, alt }));
  const tools = toolbar(
    symbolNameInput(symbol, call, status),
    button("Pages", () => onSearch(String(symbol.id))),
    symbol.best && onSpot && button("Spot", () => onSpot(symbol.best.item, symbol.best.box)),
    status,
  );
  return element("div.symbol", {}, graphPicture(symbol.graph), pictures, tools);
}

function symbolNameInput(symbol, call, status) {
  async function rename(event) {
    try {
      await call("name_symbol", { symbol: symbol.id, name: event.target.value });
      status.textContent = "The name is kept in the index.";
    } catch (error) {
      status.textContent = error.message;
    }
  }
  return element("input", {
    value: symbol.name,
    placeholder: `Name symbol ${symbol.id}`,
    "aria-label": `Name of symbol ${symbol.id}`,
    onchange: rename,
  });
}

function graphPicture({ places, labels, edges }) {
  const lines = edges.map(([source, target]) => {
    const [x1, y1] = places[source];
    const [x2, y2] = places[target];
    return element("line", { x1, y1, x2, y2 });
  });
  const nodes = places.map(([cx, cy], node) => {
    return element("circle", { cx, cy, r: GRAPH_NODE_RADIUS, fill: colour(labels[node]) });
  });
  const attributes = { viewBox: GRAPH_VIEW_BOX, role: "img", "aria-label": `A graph of ${places.length} nodes` };
  return element("svg.graph", attributes, lines, nodes);
}
