// The shapes over a page's picture: its regions, the arrows of its reading order, and its labels.
import { colour, element } from "./dom.js";
import { outline } from "./sheet.js";

const UNLABELLED_COLOUR = "#808080";
const LABEL_SIZES_ACROSS_PAGE = 60; // the page's width over the labels' font size
const ARROW_WIDTHS_IN_LABEL = 10; // the font size over the arrows' stroke width
const LABEL_GAPS_IN_LABEL = 5; // the font size over the gap between a label and its region

export function regionColour(page, region) {
  return region.label ? colour(page.labels.indexOf(region.label)) : UNLABELLED_COLOUR;
}

// `onPick(id, event)` is called when a region or its label is clicked.
export function pageOverlay(page, selectedIds, onPick) {
  const fontSize = page.width / LABEL_SIZES_ACROSS_PAGE;
  return [
    arrowHead(),
    regionOutlines(page, selectedIds, onPick),
    orderArrows(page, fontSize / ARROW_WIDTHS_IN_LABEL),
    regionLabels(page, fontSize, onPick),
  ];
}

function regionOutlines(page, selectedIds, onPick) {
  const selected = page.regions.filter((region) => selectedIds.includes(region.id));
  const matchedIds = selected.flatMap((region) => region.matched);
  // Text is drawn last, so that it can be clicked where it lies within a picture or a table.
  const texts = page.regions.filter((region) => region.type === "text");
  const others = page.regions.filter((region) => region.type !== "text");

  return [...others, ...texts].map((region) => {
    const attributes = { onclick: (event) => onPick(region.id, event) };
    const shape = outline(region.box, regionColour(page, region), attributes, element("title", {}, region.text));
    shape.classList.add("region");
    if (selectedIds.includes(region.id)) {
      shape.classList.add("chosen");
    } else if (matchedIds.includes(region.id)) {
      shape.classList.add("matched");
    }
    return shape;
  });
}

function arrowHead() {
  const shape = { viewBox: "0 0 6 6", refX: 6, refY: 3, markerWidth: 6, markerHeight: 6, orient: "auto" };
  return element("marker", { id: "head", ...shape }, element("path", { d: "M0 0L6 3L0 6z" }));
}

function orderArrows(page, strokeWidth) {
  const boxById = new Map(page.regions.map((region) => [region.id, region.box]));
  const centres = page.order.map((id) => {
    const [x0, y0, x1, y1] = boxById.get(id);
    return [(x0 + x1) / 2, (y0 + y1) / 2];
  });
  const arrows = [];
  for (let position = 1; position < centres.length; position++) {
    const [x1, y1] = centres[position - 1];
    const [x2, y2] = centres[position];
    arrows.push(element("line.arrow", { x1, y1, x2, y2, "stroke-width": strokeWidth, "marker-end": "url(#head)" }));
  }
  return arrows;
}

function regionLabels(page, fontSize, onPick) {
  const labelled = page.regions.filter((region) => region.label);
  return labelled.map((region) => {
    const [left, top] = region.box;
    const attributes = {
      x: left,
      y: top - fontSize / LABEL_GAPS_IN_LABEL,
      "font-size": fontSize,
      fill: regionColour(page, region),
      onclick: (event) => onPick(region.id, event),
    };
    return element("text.tag", attributes, region.label);
  });
}
