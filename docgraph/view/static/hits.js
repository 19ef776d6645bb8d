// Documents side by side, with the symbols that they share outlined in matching colours.
import { button, colour, dot, h, hint } from "./dom.js";
import { boxable, outline, sheet, zoomable } from "./sheet.js";

export function hitsView({ query, hits, symbols }, { onopen, onbox }) {
  const outlines = (page) => symbols.flatMap(({ id }, n) => (page.outlines[id] ?? []).map((box) => outline(box, colour(n))));
  const card = (hit) => button(
    [hit.picture && sheet(hit, outlines(hit)), h("span", {}, h("b", {}, hit.score.toFixed(2)), " ", hit.name), hit.snippet && h("span.hint", {}, hit.snippet)],
    () => onopen(hit.item), { class: "card" });
  const canSpot = query?.picture && query.item != null && onbox;
  return [
    query && h("h2", {}, query.name),
    canSpot ? [hint("Drag a box round a symbol to spot it everywhere."), zoomable(boxable(query, outlines(query), (box) => onbox(query.item, box)))]
      : query?.picture && h("div.scroll", {}, sheet(query, outlines(query))),
    query?.snippet && h("p", {}, query.snippet),
    symbols.length > 0 && h("div.legend", {}, "Shared symbols:", symbols.map(({ name }, n) => h("span", {}, dot(colour(n)), name))),
    h("h3", {}, "Most alike"),
    hits.length ? h("div.cards", {}, hits.map(card)) : hint("Nothing shares anything with this. Try a larger piece, or other words."),
  ];
}
