// The controls that correct a page. Each sends its correction with `correct(action, values)`.
// A control's "data-key" names it, so that it gets the keyboard's focus back after the page is drawn again.
import { button, dropdown, element, hint, toolbar } from "./dom.js";

const LINE_PREVIEW_CHARACTERS = 40;

export function correctionButton(text, onClick, { disabled = false } = {}) {
  return button(text, onClick, { disabled, "data-key": text });
}

// A text field that suggests the known names, and takes a new one too.
export function nameField(label, value, knownNames, onChange) {
  const listId = `known-${label}`;
  const input = element("input", {
    value,
    list: listId,
    placeholder: "none",
    "aria-label": label,
    "data-key": label,
    onchange: () => onChange(input.value),
  });
  const suggestions = knownNames.map((name) => element("option", { value: name }));
  return element("label", {}, label, input, element("datalist", { id: listId }, suggestions));
}

// The label, the type and a merge apply to all the selected regions. Everything else concerns the first of them.
export function regionEditor(page, ids, regionTypes, correct) {
  const region = page.regions.find(({ id }) => id === ids[0]);
  if (!region) {
    return hint("Click a region to see the reason for its label, or to correct it. With Shift, choose several.");
  }
  return [
    toolbar(
      nameField("Label", region.label, page.labels, (name) => correct("label", { ids, name })),
      dropdown("Type", regionTypes, region.type, (name) => correct("retype", { ids, name })),
    ),
    toolbar(
      orderButtons(page, region, correct),
      correctionButton("Merge", () => correct("merge", { ids }), { disabled: ids.length < 2 }),
      region.lines.length > 1 && splitDropdown(region, correct),
    ),
    region.reason && ruleExplanation(region),
  ];
}

function orderButtons(page, region, correct) {
  const position = page.order.indexOf(region.id);
  const isInOrder = position >= 0; // a ruling line is not
  const isFirst = position === 0;
  const isLast = position === page.order.length - 1;
  const move = (by) => correct("move", { id: region.id, by });
  return [
    correctionButton("Earlier", () => move(-1), { disabled: !isInOrder || isFirst }),
    correctionButton("Later", () => move(1), { disabled: !isInOrder || isLast }),
  ];
}

// Each option starts with its line's number. The user counts lines from 1, and Python from 0.
function splitDropdown(region, correct) {
  const options = region.lines.map((text, line) => `${line + 1}: ${text.slice(0, LINE_PREVIEW_CHARACTERS)}`);
  const split = (option) => correct("split", { id: region.id, line: parseInt(option) - 1 });
  return dropdown("Split before line", ["", ...options.slice(1)], "", split);
}

function ruleExplanation(region) {
  const note = region.matched.length > 0 && element("span.hint", {}, " The regions that it matched are dashed.");
  return element("p.reason", {}, element("b", {}, `Rule ${region.rule}: `), region.reason, note);
}
