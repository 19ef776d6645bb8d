// A query above its hits, with the symbols that they share outlined in matching colours.
import { button, colour, colourDot, element, hint } from "./dom.js";
import { BoxPicker, outline, sheet, withZoom } from "./sheet.js";

// A search by words has no `query`. `onSpot(item, box)` is null where symbols cannot be spotted.
export function hitsView({ query, hits, symbols }, { onOpen, onSpot }) {
  const cards = hits.map((hit) => hitCard(hit, symbols, onOpen));
  const nothingFound = hint("No similar document was found. Try a larger piece, or other words.");
  return [
    query && element("h2", {}, query.name),
    query && queryView(query, symbols, onSpot),
    symbols.length > 0 && symbolLegend(symbols),
    element("h3", {}, "Most similar"),
    cards.length > 0 ? element("div.cards", {}, cards) : nothingFound,
  ];
}

function queryView(query, symbols, onSpot) {
  if (!query.picture) {
    return query.snippet && element("p", {}, query.snippet);
  }
  const outlines = symbolOutlines(query, symbols);
  const isInIndex = query.item != null;
  if (!isInIndex || !onSpot) {
    return element("div.scroll", {}, sheet(query, outlines));
  }
  const picker = new BoxPicker(query, outlines, (box) => onSpot(query.item, box));
  const { slider, frame } = withZoom(picker.element);
  return [hint("Drag a box round a symbol to spot it everywhere."), slider, frame];
}

function hitCard(hit, symbols, onOpen) {
  const content = [
    hit.picture && sheet(hit, symbolOutlines(hit, symbols)),
    element("span", {}, element("b", {}, hit.score.toFixed(2)), " ", hit.name),
    hit.snippet && element("span.hint", {}, hit.snippet),
  ];
  return button(content, () => onOpen(hit.item), { class: "card" });
}

function symbolOutlines(page, symbols) {
  return symbols.flatMap((symbol, number) => {
    const boxes = page.outlines[symbol.id] ?? [];
    return boxes.map((box) => outline(box, colour(number)));
  });
}

function symbolLegend(symbols) {
  const entries = symbols.map((symbol, number) => element("span", {}, colourDot(colour(number)), symbol.name));
  return element("div.legend", {}, "Shared symbols:", entries);
}
